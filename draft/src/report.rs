//! Tells the user what was chosen, and which flag changes it.

use ssv_crds::{Mode, Scale};

use crate::{choices::Choices, wishes::Wishes, yaml::word};

/// A line for each thing that the user did not ask for, and then one for each suggestion.
pub fn lines(choices: &Choices, wishes: &Wishes) -> Vec<String> {
    let Choices { axes, scales, fitting, .. } = choices;
    let (mut chosen, mut suggested) = (Vec::new(), Vec::new());
    let each_axis = [("x", &axes.x, &wishes.x, wishes.x_scale), ("y", &axes.y, &wishes.y, wishes.y_scale)];
    for (index, (axis, field, wished_field, wished_scale)) in each_axis.into_iter().enumerate() {
        if wished_field.is_none() {
            chosen.push(format!("{field:?} for {axis} (--{axis})"));
        }
        match (scales[index], fitting.scales[index]) {
            _ if wished_scale.is_some() => {}
            (Some(Scale::Log), _) => chosen.push(format!("a log scale for {axis} (--{axis}-scale)")),
            (Some(Scale::Time), _) => chosen.push(format!("a time scale for {axis} (--{axis}-scale)")),
            (Some(Scale::Mercator), _) if index == 1 && wishes.x_scale.is_none() => {
                chosen.push("a map (--x-scale linear)".into())
            }
            (None, Some(Scale::Log)) => {
                suggested.push(format!("--{axis}-scale log, since most of {field:?} lies in a corner"))
            }
            (None, Some(Scale::Mercator)) if index == 0 => suggested.push("--x-scale mercator for a map".into()),
            _ => {}
        }
    }
    match (&choices.color, &fitting.color) {
        _ if wishes.color.is_some() => {}
        (Some(color), _) => chosen.push(format!("colours by {:?} (--color, or --color= for none)", color.field())),
        (None, Some(color)) if wishes.name_both_axes() => {
            suggested.push(format!("--color with the column {:?}", color.field()))
        }
        (None, _) => {}
    }
    match (&choices.importance, &wishes.importance) {
        (Some(field), None) => chosen.push(format!("the greatest {field:?} first (--importance)")),
        (None, _) if choices.mode == Mode::Text => {
            suggested.push("--importance, to say which labels show first".into())
        }
        _ => {}
    }
    if wishes.mode.is_none() {
        chosen.push(format!("the mode {} (--mode)", word(choices.mode)));
    }
    let chosen = (!chosen.is_empty()).then(|| format!("Chose {}", chosen.join(", ")));
    chosen.into_iter().chain(suggested.into_iter().map(|suggestion| format!("Try {suggestion}"))).collect()
}
