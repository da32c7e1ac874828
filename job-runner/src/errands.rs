//! Work that mostly waits for the store. It runs beside its caller, who goes on to the next unit.

use std::{
    collections::VecDeque,
    sync::{Mutex, PoisonError},
    thread::{Scope, ScopedJoinHandle},
};

use crate::{Result, job::result_of};

pub struct Errands<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    /// The oldest first.
    running: Mutex<VecDeque<ScopedJoinHandle<'scope, Result<()>>>>,
    most: usize,
}

impl<'scope, 'env> Errands<'scope, 'env> {
    /// No more than `most` run at a time, which bounds the memory that they hold.
    pub fn new(scope: &'scope Scope<'scope, 'env>, most: usize) -> Self {
        Self { scope, running: Mutex::default(), most }
    }

    /// Waits for room. An error is that of an earlier errand.
    pub fn start(&self, errand: impl FnOnce() -> Result<()> + Send + 'scope) -> Result<()> {
        let mut running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        if running.len() >= self.most {
            running.pop_front().map(result_of).transpose()?;
        }
        running.push_back(self.scope.spawn(errand));
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.running.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().try_for_each(result_of)
    }
}
