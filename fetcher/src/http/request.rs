//! A request, and where its client thinks that it went.

use url::Url;
use warp::http::{HeaderMap, Method, header};

pub struct Request {
    pub method: Method,
    pub path: String,
    pub query: String,
    pub headers: HeaderMap,
}

impl Request {
    /// The path without the base URL's, for a proxy that passes it on as it is. Empty for the base without its slash.
    pub fn local_path(&self, base_url: Option<&Url>) -> &str {
        let prefix = base_url.map_or("", |url| url.path().trim_end_matches('/'));
        self.path.strip_prefix(prefix).filter(|rest| rest.is_empty() || rest.starts_with('/')).unwrap_or(&self.path)
    }

    /// The fetcher's address as the client knows it, without a slash at its end.
    pub fn base_url(&self, configured: Option<&Url>) -> String {
        let first = |name: &str| Some(self.headers.get(name)?.to_str().ok()?.split(',').next()?.trim());
        let forwarded = || {
            let scheme = first("x-forwarded-proto").filter(|scheme| *scheme == "https").unwrap_or("http");
            let host = first("x-forwarded-host").or_else(|| first(header::HOST.as_str())).unwrap_or("localhost");
            format!("{scheme}://{host}{}", first("x-forwarded-prefix").unwrap_or_default())
        };
        configured.map_or_else(forwarded, Url::to_string).trim_end_matches('/').into()
    }

    /// Whether the client has the body with this tag.
    pub fn has_tag(&self, tag: &str) -> bool {
        let lists = self.headers.get_all(header::IF_NONE_MATCH).into_iter().filter_map(|value| value.to_str().ok());
        let mut known = lists.flat_map(|list| list.split(',')).map(str::trim);
        known.any(|known| known == "*" || known.trim_start_matches("W/") == tag.trim_start_matches("W/"))
    }
}
