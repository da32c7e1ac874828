//! A first spec, and the ways to take back a choice that the later rows do not bear out.

use ssv_crds::{Mode, Problems, ScalableScatterplot, Scale, SpecProblem, Text};
use ssv_sources::ColumnProfile;
use ssv_store::format::Blueprint;

use crate::{choices::Choices, colors::Color, repairs::Repairs, report, scales, wishes::Wishes, yaml};

#[derive(Clone)]
pub struct Draft {
    pub(crate) name: String,
    pub(crate) entry: String,
    pub(crate) wishes: Wishes,
    pub(crate) columns: Vec<ColumnProfile>,
    pub(crate) choices: Choices,
    pub(crate) repairs: Repairs,
}

pub struct Revision {
    pub draft: Draft,
    pub reason: &'static str,
}

impl Draft {
    /// The spec, with comments.
    pub fn yaml(&self) -> String {
        yaml::write(&self.name, &self.entry, &self.columns, &self.choices, &self.repairs)
    }

    pub fn plot(&self) -> Result<ScalableScatterplot, Problems> {
        ssv_crds::load(&self.yaml())
    }

    /// The doubts and repairs that the user should hear of.
    pub fn notes(&self) -> Vec<String> {
        [self.choices.notes.clone(), self.repairs.notes()].concat()
    }

    /// Whether it builds as it is.
    pub fn is_complete(&self) -> bool {
        self.repairs.open_problem.is_none() && self.repairs.settings.iter().all(|setting| setting.options.is_empty())
    }

    /// What was chosen, with the flags that change it.
    pub fn report(&self) -> Vec<String> {
        report::lines(&self.choices, &self.wishes)
    }

    /// A better draft, if a build of all rows shows that a choice does not suit them.
    pub fn revise(&self, built: &Blueprint) -> Option<Revision> {
        let Choices { axes, scales, color, .. } = &self.choices;
        let field = |name: &str| built.fields.iter().find(|field| !Text::from(name).matches(&[&field.name]).is_empty());
        let ranges = [&axes.x, &axes.y].map(|axis| field(axis).and_then(|field| field.range));
        let has_these_axes = [&axes.x, &axes.y]
            .iter()
            .zip(&built.fields)
            .all(|(axis, own)| field(axis).is_some_and(|field| field.name == own.name));
        let has_lost_rows = has_these_axes && built.skipped.not_positive + built.skipped.outside_extent > 0;
        if let Some(draft) =
            self.with_plain_scales().filter(|_| has_lost_rows || !scales::keep_all_rows(*scales, ranges))
        {
            return Some(Revision { draft, reason: "some rows have no place on the scale that suited the first ones" });
        }
        let Some(Color::Classes(classes)) = color else { return None };
        // A build lists the values of a column while they are few.
        field(classes).filter(|field| field.values.is_none()).and_then(|_| self.without_colors())
    }

    /// The same for a build that failed.
    pub fn revise_after_error(&self, problems: &Problems) -> Option<Revision> {
        let is_of_dimensions =
            |problem: &SpecProblem| problem.path.starts_with("spec.marks.cluster.aggregate.dimensions");
        problems.0.iter().any(is_of_dimensions).then(|| self.without_colors())?
    }

    /// The same without the map or log scales that were chosen. None if there are none.
    pub(crate) fn with_plain_scales(&self) -> Option<Self> {
        let wished = [self.wishes.x_scale, self.wishes.y_scale];
        let is_required = wished.contains(&Some(Scale::Mercator)) || self.repairs.reason_for_linear_scale.is_some();
        (self.choices.scales != wished && !is_required).then(|| {
            let mut draft = self.clone();
            (draft.choices.scales, draft.choices.fitting.scales) = (wished, [None; 2]);
            draft
        })
    }

    /// The column stays on the cards, so that the build still shows why it gives no colours.
    fn without_colors(&self) -> Option<Revision> {
        let mut draft = self.clone();
        let field = draft.choices.color.take().filter(|_| self.wishes.color.is_none())?.field().to_owned();
        if !draft.choices.listed.contains(&field) {
            draft.choices.listed.push(field);
        }
        Some(Revision { draft, reason: "the column that suited the first rows has too many classes for colours" })
    }

    /// What the first release made of the same axes. None if the user wished for more than it could do.
    pub fn as_first_released(&self) -> Option<Self> {
        let Wishes { x, y, importance, .. } = self.wishes.clone();
        let mut draft = self.clone();
        (draft.choices.scales, draft.choices.color, draft.choices.mode) = ([None; 2], None, Mode::Circle);
        (self.wishes == Wishes { x, y, importance, ..Wishes::default() }).then_some(draft)
    }
}
