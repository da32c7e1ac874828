//! What each route of the API does, apart from HTTP. `endpoints` lists them.

mod endpoints;
mod find;
mod marks;
pub mod meta;
pub mod openapi;
mod parameters;
mod selection;
mod tiles;

use std::io::Write;

use bytes::Bytes;
pub use endpoints::{Cost, ENDPOINTS, Endpoint};
pub use parameters::{Parameters, TOKEN_PARAMETER};

use crate::{
    follower::Served,
    formats::JSON,
    problem::{Problem, Result},
};

const JAVASCRIPT: &str = "text/javascript; charset=utf-8";

pub type WriteBody = Box<dyn FnOnce(&mut (dyn Write + Send)) -> Result<()> + Send>;

pub enum Body {
    Whole(Bytes),
    /// A file of any size, which is written while it is sent.
    Download {
        file_name: String,
        write: WriteBody,
    },
}

pub struct Answer {
    pub content_type: &'static str,
    pub body: Body,
}

impl Answer {
    pub fn whole(content_type: &'static str, body: impl Into<Bytes>) -> Self {
        Self { content_type, body: Body::Whole(body.into()) }
    }

    pub fn json(body: impl Into<Bytes>) -> Self {
        Self::whole(JSON, body)
    }
}

impl Endpoint {
    /// Blocks.
    pub fn ask(&self, served: &Served, parameters: &Parameters) -> Result<Answer> {
        let build = &served.plot.manifest.build;
        if parameters.text("build").is_some_and(|wanted| wanted != build.as_str()) {
            return Err(Problem::not_found("build", format!("only build {build} is served")));
        }
        (self.answer)(served, parameters)
    }
}

fn renderers(served: &Served, _: &Parameters) -> Result<Answer> {
    let marks = &served.spec.marks;
    let rank_list = marks.hover.as_ref().and_then(|hover| hover.rank_list.as_ref()?.custom.as_deref());
    Ok(Answer::whole(JAVASCRIPT, ssv_viewer::renderers_module(marks.cluster.custom.as_deref(), rank_list)))
}
