//! The bytes of a mark: its row, the level on which it was formed, and its details. A mark of one row has no details.
//! The details start with their length, so that a reader can skip them.

use smallvec::SmallVec;
use ssv_layout::{Cluster, ClusterList, Group, ListedCluster, Merged, MergedRef, RowId, Summary, Tally};

use super::{
    Row, RowTable,
    row::PREFETCH_BATCH,
    value::{read_number, write_number},
    wire::{Reader, write_sized, write_varint},
};
use crate::{Error, Result};

/// If a corner of the outline is one of this many best rows, its index among them is stored in place of its position.
const NAMED_CORNERS: usize = 3;

/// As [`write_listed_marks`], for clusters that own their contents.
pub fn write_marks(out: &mut Vec<u8>, clusters: &[&Cluster], table: &RowTable) {
    let list = ClusterList::from_iter(clusters.iter().copied());
    write_listed_marks(out, list.clusters(), &list, table);
}

/// Appends some clusters of a list.
pub fn write_listed_marks(out: &mut Vec<u8>, marks: &[ListedCluster], list: &ClusterList, table: &RowTable) {
    let mut details = Vec::new();
    for batch in marks.chunks(PREFETCH_BATCH) {
        table.prefetch(batch.iter().map(|mark| mark.row));
        for mark in batch {
            table.append_to(out, mark.row);
            out.push(mark.formed_on);
            match list.merged(mark) {
                None => write_varint(out, 0),
                Some(merged) => {
                    details.clear();
                    write_details(&mut details, mark.row, merged, table);
                    write_sized(out, &details);
                }
            }
        }
    }
}

#[inline(always)]
fn write_details(out: &mut Vec<u8>, own: RowId, merged: MergedRef, table: &RowTable) {
    let MergedRef { children, groups, tallies, top, outline } = merged;
    write_varint(out, children.len() as u64);
    children.iter().for_each(|child| out.extend_from_slice(&[child[0] as u8, child[1] as u8]));
    write_varint(out, groups.len() as u64);
    for group in groups {
        write_varint(out, group.id.into());
        write_varint(out, group.count);
    }
    write_varint(out, tallies.len() as u64);
    for tally in tallies {
        write_varint(out, tally.count);
        write_number(out, tally.value);
        write_number(out, tally.residue);
    }
    // The first of the best rows is the mark's own.
    write_varint(out, top.len() as u64);
    top.iter().skip(1).for_each(|row| table.append_to(out, *row));
    write_varint(out, outline.len() as u64);
    if outline.is_empty() {
        return;
    }
    let mut known = [[f64::NAN; 2]; NAMED_CORNERS];
    known[0] = table.get(own).position();
    known.iter_mut().zip(top).skip(1).for_each(|(position, row)| *position = table.get(*row).position());
    for corner in outline {
        let place = known.iter().position(|position| position == corner);
        out.push(place.unwrap_or(NAMED_CORNERS) as u8);
        if place.is_none() {
            corner.iter().for_each(|coordinate| write_number(out, *coordinate));
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct StoredMark<'a> {
    pub row: Row<'a>,
    pub formed_on: u8,
    details: &'a [u8],
    /// How many bytes the mark takes.
    pub size: usize,
}

/// The details of a mark of several rows. Its best rows are in `top`, and `merged.summary.top` is empty. As read from
/// a block, its groups have numbers and not indexes: see [`super::GroupNumbers`].
pub struct Details<'a> {
    pub merged: Merged,
    pub top: Vec<Row<'a>>,
}

/// The marks that were written one after another into `bytes`.
pub fn stored_marks(bytes: &[u8]) -> impl Iterator<Item = StoredMark<'_>> {
    let mut reader = Reader(bytes);
    std::iter::from_fn(move || {
        let before = reader.0.len();
        let (row, formed_on, details) = (Row(reader.sized()?), reader.byte()?, reader.sized()?);
        Some(StoredMark { row, formed_on, details, size: before - reader.0.len() })
    })
}

impl<'a> StoredMark<'a> {
    pub fn is_single(&self) -> bool {
        self.details.is_empty()
    }

    /// None for a single row.
    pub fn details(&self) -> Result<Option<Details<'a>>> {
        if self.is_single() {
            return Ok(None);
        }
        self.read_details(&mut Reader(self.details)).map(Some).ok_or_else(cut_short)
    }

    /// The bytes of [`Merged::children`], without reading the other details.
    pub fn children(&self) -> Result<&'a [[u8; 2]]> {
        if self.is_single() { Ok(&[]) } else { read_children(&mut Reader(self.details)).ok_or_else(cut_short) }
    }

    fn read_details(&self, reader: &mut Reader<'a>) -> Option<Details<'a>> {
        let children = read_children(reader)?.iter().map(|offset| offset.map(u8::cast_signed)).collect();
        let groups = read_list(reader, |reader| Some(Group { id: reader.varint()? as u32, count: reader.varint()? }))?;
        let tallies = read_list(reader, |reader| {
            Some(Tally { count: reader.varint()?, value: read_number(reader)?, residue: read_number(reader)? })
        })?;
        let top: Vec<Row> = (0..reader.varint()?)
            .map(|place| if place == 0 { Some(self.row) } else { reader.sized().map(Row) })
            .collect::<Option<_>>()?;
        let corner = |reader: &mut Reader| match usize::from(reader.byte()?) {
            0 => Some(self.row.position()),
            NAMED_CORNERS => Some([read_number(reader)?, read_number(reader)?]),
            place => Some(top.get(place)?.position()),
        };
        let outline = (0..reader.varint()?).map(|_| corner(reader)).collect::<Option<_>>()?;
        let summary = Summary { groups, tallies, top: Default::default(), outline };
        Some(Details { merged: Merged { children, summary }, top })
    }
}

fn cut_short() -> Error {
    Error::Damaged("a mark is cut short".into())
}

fn read_children<'a>(reader: &mut Reader<'a>) -> Option<&'a [[u8; 2]]> {
    let length = usize::try_from(reader.varint()?).ok()?.checked_mul(2)?;
    Some(reader.0.split_off(..length)?.as_chunks().0)
}

/// A length, and that many items.
#[inline]
fn read_list<T>(reader: &mut Reader, read: impl Fn(&mut Reader) -> Option<T>) -> Option<SmallVec<[T; 1]>> {
    let length = usize::try_from(reader.varint()?).ok().filter(|length| *length <= reader.0.len())?;
    let mut items = SmallVec::with_capacity(length);
    for _ in 0..length {
        items.push(read(reader)?);
    }
    Some(items)
}
