//! The clusters that a node hands to its parent, with the rows that they show.

use serde_bytes::ByteBuf;
use ssv_layout::{ClusterList, Geometry, ListedCluster};
use ssv_store::format::{RowTable, stored_marks, write_listed_marks};

use crate::Result;

/// The marks of each level, written as in a block. Serde copies a `ByteBuf` whole, and a `Vec<u8>` byte by byte.
pub type PackedBacklog = Vec<ByteBuf>;

pub fn bytes(packed: &PackedBacklog) -> usize {
    packed.iter().map(|level| level.len()).sum()
}

pub fn pack(backlog: Vec<ClusterList>, table: &RowTable) -> PackedBacklog {
    let pack_level = |list: ClusterList| {
        let mut bytes = Vec::new();
        write_listed_marks(&mut bytes, list.clusters(), &list, table);
        ByteBuf::from(bytes)
    };
    backlog.into_iter().map(pack_level).collect()
}

/// Adds the clusters to `backlog`, which must be sorted afterwards, and their rows to `table`.
pub fn unpack(
    packed: PackedBacklog,
    geometry: &Geometry,
    backlog: &mut Vec<ClusterList>,
    table: &mut RowTable,
) -> Result<()> {
    backlog.resize_with(packed.len(), ClusterList::default);
    for (bytes, list) in packed.into_iter().zip(backlog) {
        for mark in stored_marks(&bytes) {
            let cluster = ListedCluster::new(geometry.place(mark.row.position()), table.push(mark.row), mark.formed_on);
            let Some(mut details) = mark.details()? else {
                list.push(cluster, None);
                continue;
            };
            // The first of the best rows is the mark's own.
            for (place, best) in details.top.iter().enumerate() {
                details.merged.summary.top.push(if place == 0 { cluster.row } else { table.push(*best) });
            }
            list.push(cluster, Some(details.merged.borrowed()));
        }
    }
    Ok(())
}
