//! Finds the most important rows whose key starts with some text. It reads the most promising blocks of the index of
//! names first, and stops when no other can have a better row.

use std::{cmp::Reverse, collections::BinaryHeap};

use ssv_store::format::{
    BlockId, BlockKind, KeyEntry, MATCHES_PER_KEY, NAME_CHARACTERS, NameRange, Naming, OwnedRow, Row, fold, rows,
};

use super::{
    Filter, Match, Plot,
    shortlist::Shortlist,
    threads::{on_own_threads, side_by_side},
};
use crate::problem::{Problem, Result};

const BLOCKS_AT_ONCE: usize = 64;

/// Besides the two at the ends of each partition's range of names, a search reads at most this many blocks of stubs.
const MOST_BLOCKS: usize = 2048;

/// A block that may have a match. The most promising is the least.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    best_rank: u128,
    id: BlockId,
    holds: Holds,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Holds {
    ListOfDirectories,
    ListOfBlocks,
    Stubs,
}

impl Plot {
    /// The most important rows that pass and whose key starts so, and whether there are more.
    pub fn suggest(&self, typed: &str, filter: &Filter) -> Result<(Vec<Match>, bool)> {
        let column = self.key_column("q")?;
        let not_text = "the key field is not text; use key, or give it the type text in spec.data.parse.columns";
        let naming = Naming::of(self.blueprint()).ok_or_else(|| Problem::unsuitable("q", not_text))?;
        let advice = "ssv build --rebuild gives it one, as does the refresh annotation on Kubernetes";
        let no_index = || Problem::not_found("q", format!("this build has no index of names; {advice}"));
        let directories = self.manifest.names.as_ref().ok_or_else(no_index)?;
        let prefix = fold(typed);
        if prefix.chars().count() >= NAME_CHARACTERS {
            return Err(Problem::unsuitable("q", format!("must have fewer than {NAME_CHARACTERS} characters")));
        }

        on_own_threads(|| {
            let mut stubs = self.best_stubs(directories, &naming, &prefix, filter)?;
            let has_more = stubs.len() > MATCHES_PER_KEY;
            stubs.truncate(MATCHES_PER_KEY);
            let matches_of = |same: &&[OwnedRow]| -> Result<Vec<Match>> {
                let Some(entry) = KeyEntry::of_row(same[0].row(), column, self.ranking) else { return Ok(Vec::new()) };
                let rows = self.rows_of_entry(&entry, same.len(), |row| naming.stub(row) == same[0])?;
                rows.into_iter().map(|row| self.trace(row)).collect()
            };
            let matches = side_by_side(&Vec::from_iter(stubs.chunk_by(|a, b| a == b)), matches_of)?;
            Ok((matches.into_iter().flatten().collect(), has_more))
        })
    }

    /// One more than a reply lists, in order.
    fn best_stubs(&self, directories: &[i64], naming: &Naming, prefix: &str, filter: &Filter) -> Result<Vec<OwnedRow>> {
        let first = |id: &i64| Reverse(Candidate { best_rank: 0, id: BlockId(*id), holds: Holds::ListOfDirectories });
        let mut candidates = BinaryHeap::from_iter(directories.iter().map(first));
        let (mut best, mut blocks_read) = (Shortlist::new(MATCHES_PER_KEY + 1, self.ranking), 0);
        loop {
            let in_order = std::iter::from_fn(|| Some(candidates.pop()?.0));
            let batch =
                Vec::from_iter(in_order.take_while(|next| best.has_room_for(next.best_rank)).take(BLOCKS_AT_ONCE));
            if batch.is_empty() {
                return Ok(best.into_rows());
            }
            blocks_read += batch.iter().filter(|block| block.holds == Holds::Stubs).count();
            if blocks_read > MOST_BLOCKS + 2 * directories.len() {
                return Err(Problem::unsuitable("q", "too many keys start so to find the best that pass; type more"));
            }
            let ids = Vec::from_iter(batch.iter().map(|block| block.id));
            for (block, loaded) in batch.iter().zip(self.load_side_by_side(BlockKind::Names, &ids)?) {
                let holds = match block.holds {
                    Holds::ListOfDirectories => Holds::ListOfBlocks,
                    Holds::ListOfBlocks => Holds::Stubs,
                    Holds::Stubs => {
                        for stub in starting_with(prefix, loaded.bytes(), naming) {
                            if best.has_room_for(self.ranking.least_rank(stub)) && filter.keeps_row(stub, self) {
                                best.offer(stub);
                            }
                        }
                        continue;
                    }
                };
                let listed = NameRange::read_all(loaded.bytes(), block.id).filter(|(_, range)| range.may_have(prefix));
                candidates
                    .extend(listed.map(|(id, range)| Reverse(Candidate { best_rank: range.best_rank, id, holds })));
            }
        }
    }
}

fn starting_with<'a>(prefix: &str, block: &'a [u8], naming: &Naming) -> Vec<Row<'a>> {
    let stubs: Vec<Row> = rows(block).collect();
    let name = |stub: &Row| naming.name(*stub).unwrap_or_default();
    let from_first = &stubs[stubs.partition_point(|stub| name(stub).as_str() < prefix)..];
    from_first[..from_first.partition_point(|stub| name(stub).starts_with(prefix))].to_vec()
}
