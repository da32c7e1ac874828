use ssv_store::postgres::describe;
use tokio_postgres::error::{DbError, ErrorPosition};

use crate::{Error, Result, runtime::block_on};

/// Waits for the source. `sql` is the user's text, if that is what an error's position refers to.
pub fn wait<T>(sql: &str, work: impl Future<Output = Result<T, tokio_postgres::Error>>) -> Result<T> {
    block_on(work)?.map_err(|error| {
        if let Some(setting) = error.as_db_error().and_then(timeout_behind) {
            let message = format!("the database ended it after its {setting}; raise that in the URL or on the server");
            return Error::input("spec.data.query", message);
        }
        // Connection, rollback, resources, operator intervention and system errors may pass. So may the end of a
        // transaction by one of those.
        let may_pass = |code: &str| ["08", "25P02", "40", "53", "57", "58"].iter().any(|class| code.starts_with(class));
        match error.as_db_error().filter(|refusal| !may_pass(refusal.code().code())) {
            None => Error::Unavailable(describe(&error)),
            Some(refusal) => {
                let line = match refusal.position() {
                    Some(ErrorPosition::Original(at)) if !sql.is_empty() => {
                        format!(" (line {})", 1 + sql.chars().take(*at as usize).filter(|c| *c == '\n').count())
                    }
                    _ => String::new(),
                };
                Error::input("spec.data.query", format!("{}{line}", describe(&error)))
            }
        }
    })
}

/// The setting that cut the query off. Another try would take as long, and end the same way.
fn timeout_behind(refusal: &DbError) -> Option<&'static str> {
    match refusal.code().code() {
        // A cancellation by hand has the same code.
        "57014" if refusal.message().contains("statement timeout") => Some("statement_timeout"),
        "25P03" => Some("idle_in_transaction_session_timeout"),
        "25P04" => Some("transaction_timeout"),
        _ => None,
    }
}
