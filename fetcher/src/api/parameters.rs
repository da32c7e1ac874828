//! Reads a query string. Every refusal names its parameter.

use std::{borrow::Cow, fmt::Display, ops::RangeInclusive, str::FromStr};

use ssv_crds::{Bound, nearest_name};
use ssv_layout::Rect;
use ssv_store::format::Scale;

use crate::{
    plot::Plot,
    problem::{Problem, Result},
};

/// No data is this large, so such a bound is a client's mistake.
const HUGE: f64 = 1e100;

pub struct Parameters<'a>(Vec<(Cow<'a, str>, Cow<'a, str>)>);

impl<'a> Parameters<'a> {
    /// Refuses what is not `known`: a misspelt bound would otherwise silently widen the window.
    pub fn parse(query: &'a str, known: &[&str]) -> Result<Self> {
        let mut pairs: Vec<(Cow<str>, Cow<str>)> = Vec::new();
        // Clients add `_` to get past caches.
        for (name, value) in url::form_urlencoded::parse(query.as_bytes()).filter(|(name, _)| name != "_") {
            if !known.contains(&&*name) {
                let advice = nearest_name(&name, known.iter().copied()).map_or_else(
                    || format!("this route takes {}", known.join(", ")),
                    |near| format!("did you mean {near}?"),
                );
                return Err(Problem::invalid(&name, format!("unknown parameter; {advice}")));
            }
            if pairs.iter().any(|(earlier, _)| *earlier == name) {
                return Err(Problem::invalid(&name, "it is given twice"));
            }
            pairs.push((name, value));
        }
        Ok(Self(pairs))
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(known, _)| known == name).map(|(_, value)| &**value)
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.text(name)
            .map_or(Ok(false), |text| text.parse().map_err(|_| Problem::invalid(name, "must be true or false")))
    }

    pub fn whole<T: FromStr + PartialOrd + Display>(&self, name: &str, range: RangeInclusive<T>) -> Result<Option<T>> {
        let invalid =
            || Problem::invalid(name, format!("must be a whole number from {} to {}", range.start(), range.end()));
        self.text(name)
            .map(|text| text.parse().ok().filter(|number| range.contains(number)).ok_or_else(invalid))
            .transpose()
    }

    pub fn level(&self, plot: &Plot) -> Result<Option<u8>> {
        self.whole("level", 0..=plot.geometry.deepest())
    }

    /// The window in data units. A bound that is left out is the extent's.
    pub fn bounds(&self, plot: &Plot) -> Result<Rect> {
        let side = |axis: usize, [min_name, max_name]: [&str; 2]| {
            let [a, b] = plot.blueprint().axes[axis].extent;
            let (low, high) = (a.min(b), a.max(b));
            let allowed = low.min(-HUGE)..=high.max(HUGE);
            match (self.bound(min_name, &allowed)?, self.bound(max_name, &allowed)?) {
                (Some(min), Some(max)) if min > max => {
                    Err(Problem::invalid(min_name, format!("must not be above {max_name}")))
                }
                (min, max) => Ok([
                    min.unwrap_or(max.map_or(low, |max| max.min(low))),
                    max.unwrap_or(min.map_or(high, |min| min.max(high))),
                ]),
            }
        };
        let (x, y) = (side(0, ["xMin", "xMax"])?, side(1, ["yMin", "yMax"])?);
        Ok(Rect { min: [x[0], y[0]], max: [x[1], y[1]] })
    }

    /// The window on the plane.
    pub fn window(&self, plot: &Plot) -> Result<Rect> {
        let bounds = self.bounds(plot)?;
        // A dashboard's range may start at zero, which on a log axis is beyond everything.
        let least =
            plot.blueprint().axes.map(|axis| if axis.scale == Scale::Log { f64::MIN_POSITIVE } else { f64::MIN });
        let place = |corner: [f64; 2]| plot.geometry.place([0, 1].map(|axis| corner[axis].max(least[axis])));
        Ok(Rect { min: place(bounds.min), max: place(bounds.max) })
    }

    fn bound(&self, name: &str, allowed: &RangeInclusive<f64>) -> Result<Option<f64>> {
        let Some(text) = self.text(name) else { return Ok(None) };
        // The plus of a time's offset arrives as a space unless it was escaped.
        let time = || [text.to_owned(), text.replace(' ', "+")].into_iter().find_map(|text| Bound::Time(text).value());
        let value = text.parse().ok().or_else(time).filter(|value| allowed.contains(value));
        value
            .map(Some)
            .ok_or_else(|| Problem::invalid(name, "must be a number between -1e100 and 1e100, or an RFC 3339 time"))
    }
}
