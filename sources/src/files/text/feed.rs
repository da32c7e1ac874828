//! Takes the cells of the kept columns out of each row of a text file.

use std::{cell::Cell as Flag, rc::Rc};

use super::{
    decoding::STRAY,
    record::{Record, Stop, Visit},
};
use crate::{
    Column,
    cells::Cell,
    files::origin::{Origin, Request},
    inside::MemberReader,
};

/// Is given each kept column of each row: the column's number, its cell, and the line.
pub trait VisitCell: FnMut(usize, &Cell, u64) -> Result<(), Stop> {}

impl<F: FnMut(usize, &Cell, u64) -> Result<(), Stop>> VisitCell for F {}

/// What becomes of a cell with bytes that fit no encoding.
#[derive(Clone, Copy, PartialEq)]
pub enum Strays {
    Stop,
    AreMissing,
}

pub struct Feeder<'a, V> {
    request: &'a Request<'a>,
    feeds: Vec<Feed<'a>>,
    strays: Strays,
    has_strays: Rc<Flag<bool>>,
    visit: V,
    pub rows: u64,
    /// The kept columns in which stray bytes were let pass.
    pub undecodable: Vec<usize>,
}

impl<'a, V: VisitCell> Feeder<'a, V> {
    /// Cells are only searched for stray bytes once `has_strays` is set.
    pub fn new(request: &'a Request, strays: Strays, has_strays: Rc<Flag<bool>>, visit: V) -> Self {
        let feeds = request.columns.iter().zip(request.origins).map(Feed::new).collect();
        Self { request, feeds, strays, has_strays, visit, rows: 0, undecodable: Vec::new() }
    }

    /// For each kept column, what the user should know about its members.
    pub fn notes(&self) -> Vec<Option<String>> {
        self.feeds
            .iter()
            .map(|feed| if let Feed::Member { reader, .. } = feed { reader.note() } else { None })
            .collect()
    }
}

impl<V: VisitCell> Visit for Feeder<'_, V> {
    #[inline]
    fn visit(&mut self, record: &impl Record) -> Result<(), Stop> {
        for (index, feed) in self.feeds.iter_mut().enumerate() {
            let whole;
            let mut cell = match feed {
                Feed::Column(column) => record.cell(*column)?,
                Feed::Constant(cell) => cell.clone(),
                Feed::Member { column, reader } => {
                    whole = record.cell(*column)?;
                    if self.request.rules.is_missing(&whole) { Cell::Missing } else { reader.read(whole.text())? }
                }
            };
            if self.has_strays.get() && cell.text().contains(STRAY) {
                if self.strays == Strays::Stop {
                    return Err(Stop::Undecodable { line: record.line() });
                }
                if !self.undecodable.contains(&index) {
                    self.undecodable.push(index);
                }
                cell = Cell::Missing;
            }
            (self.visit)(index, &cell, record.line())?;
        }
        self.rows += 1;
        if self.rows < self.request.most_rows { Ok(()) } else { Err(Stop::Enough) }
    }
}

/// Where the cells of one kept column come from.
enum Feed<'a> {
    Column(usize),
    Member { column: usize, reader: MemberReader<'a> },
    Constant(Cell<'a>),
}

impl<'a> Feed<'a> {
    fn new((column, origin): (&'a Column, &'a Origin)) -> Self {
        match origin {
            Origin::Own(location) if location.member.is_empty() => Self::Column(location.index),
            Origin::Own(location) => {
                Self::Member { column: location.index, reader: MemberReader::new(column, &location.member) }
            }
            Origin::Folder(value) => Self::Constant(Cell::Untyped(value)),
            Origin::Absent => Self::Constant(Cell::Missing),
        }
    }
}
