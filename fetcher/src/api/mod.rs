//! What each route of the API does, apart from HTTP.

mod marks;
pub mod meta;
mod parameters;

use bytes::Bytes;
pub use parameters::Parameters;

use crate::{follower::Served, formats::JSON, problem::Result};

/// A request that needs a build.
#[derive(Clone, Debug)]
pub enum Question {
    Meta,
    Renderers,
    Marks,
    Children { id: String },
    Rows { id: String },
}

pub struct Answer {
    pub content_type: &'static str,
    pub body: Bytes,
}

impl Answer {
    fn json(body: impl Into<Bytes>) -> Self {
        Self { content_type: JSON, body: body.into() }
    }
}

impl Question {
    /// Blocks.
    pub fn answer(&self, served: &Served, query: &str) -> Result<Answer> {
        let parameters = |known| Parameters::parse(query, known);
        match self {
            Self::Meta => Ok(Answer::json(served.meta.clone())),
            Self::Renderers => Ok(renderers(served)),
            Self::Marks => {
                marks::window(&served.plot, &parameters(&["level", "xMin", "xMax", "yMin", "yMax", "parents"])?)
            }
            Self::Children { id } => marks::children(&served.plot, id.parse()?, &parameters(&["level"])?),
            Self::Rows { id } => marks::rows(&served.plot, id.parse()?, &parameters(&["cursor", "limit"])?),
        }
    }
}

fn renderers(served: &Served) -> Answer {
    let marks = &served.spec.marks;
    let rank_list = marks.hover.as_ref().and_then(|hover| hover.rank_list.as_ref()?.custom.as_deref());
    let module = ssv_viewer::renderers_module(marks.cluster.custom.as_deref(), rank_list);
    Answer { content_type: "text/javascript; charset=utf-8", body: module.into() }
}
