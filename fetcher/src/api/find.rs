//! `/v1/find`.

use super::{Answer, Parameters};
use crate::{
    follower::Served,
    formats::{Fields, json::Writer},
    problem::Result,
};

pub fn by_key(Served { plot, .. }: &Served, parameters: &Parameters) -> Result<Answer> {
    let (matches, has_more) = plot.find(parameters.text("key").unwrap_or_default())?;
    Ok(Answer::json(Writer::new(plot, &Fields::default())?.matches(&matches, has_more)))
}
