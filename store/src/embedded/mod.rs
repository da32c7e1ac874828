//! A store in one SQLite file. Each build has a table of blocks and an R*Tree over their boxes and levels.

mod connections;
mod staging;

use std::{
    collections::BTreeMap,
    fs::{File, TryLockError},
    path::{Path, PathBuf},
};

use connections::Connections;
use rusqlite::{OptionalExtension, params};
use ssv_layout::{NodeId, Rect};
use staging::Staging;

use crate::{
    BuildId, BuildLock, BuildRecord, Error, Result, StageKey, Store,
    format::{self, Block, BlockId, BlockInfo, Manifest},
};

pub struct EmbeddedStore {
    connections: Connections,
    staging: Staging,
    lock_path: PathBuf,
}

impl EmbeddedStore {
    pub fn open(path: &Path) -> Result<Self> {
        let connections = Connections::open(path)?;
        // Two names for one file must share their lock.
        let path = path.canonicalize().map_err(Error::file(path))?;
        let beside = |suffix: &str| {
            let mut name = path.clone().into_os_string();
            name.push(suffix);
            PathBuf::from(name)
        };
        Ok(Self { connections, staging: Staging { root: beside("-staging") }, lock_path: beside("-lock") })
    }
}

impl Store for EmbeddedStore {
    fn try_lock(&self, _plot: &str) -> Result<Option<BuildLock>> {
        let file = File::create(&self.lock_path).map_err(Error::file(&self.lock_path))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Box::new(file))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => Err(Error::file(&self.lock_path)(cause)),
        }
    }

    fn builds(&self, plot: &str) -> Result<Vec<BuildRecord>> {
        self.connections.read(|connection| {
            let sql = "SELECT id, manifest IS NOT NULL FROM builds WHERE plot = ?1 ORDER BY number";
            let mut statement = connection.prepare_cached(sql)?;
            let record = |row: &rusqlite::Row| {
                Ok(BuildRecord { id: row.get::<_, String>(0)?.try_into()?, published: row.get(1)? })
            };
            statement.query_and_then([plot], record)?.collect()
        })
    }

    fn create_build(&self, plot: &str, build: &BuildId) -> Result<()> {
        self.connections.write(|transaction| {
            let insert = "INSERT INTO builds (id, plot, format) VALUES (?1, ?2, ?3) ON CONFLICT DO NOTHING";
            if transaction.execute(insert, params![build.as_str(), plot, format::VERSION])? == 0 {
                return Ok(());
            }
            // The tree holds 32-bit floats, rounded outward, so the exact box goes beside them.
            transaction.execute_batch(&format!(
                "CREATE TABLE blocks_{build} (id INTEGER PRIMARY KEY, data BLOB NOT NULL);
                 CREATE VIRTUAL TABLE boxes_{build} USING rtree (
                   id, x_from, x_to, y_from, y_to, level_from, level_to, +x_min, +x_max, +y_min, +y_max, +ranks)"
            ))?;
            self.staging.create(build)
        })
    }

    fn drop_build(&self, build: &BuildId) -> Result<()> {
        self.staging.remove_all(build)?;
        self.connections.write(|transaction| {
            transaction.execute("DELETE FROM builds WHERE id = ?1", [build.as_str()])?;
            let sql = format!("DROP TABLE IF EXISTS blocks_{build}; DROP TABLE IF EXISTS boxes_{build}");
            Ok(transaction.execute_batch(&sql)?)
        })
    }

    fn stage(&self, build: &BuildId, entries: &[(StageKey, Vec<u8>)]) -> Result<()> {
        entries.iter().try_for_each(|(key, bytes)| self.staging.write(build, *key, bytes))
    }

    fn staged(&self, build: &BuildId, key: StageKey) -> Result<Option<Vec<u8>>> {
        self.staging.read(build, key)
    }

    fn staged_parts(&self, build: &BuildId, kind: i16, owner: u32) -> Result<Vec<(i64, Vec<u8>)>> {
        self.staging.read_parts(build, kind, owner)
    }

    fn unstage(&self, build: &BuildId, keys: &[StageKey]) -> Result<()> {
        keys.iter().try_for_each(|key| self.staging.remove(build, *key))
    }

    fn drop_staging(&self, build: &BuildId) -> Result<()> {
        self.staging.remove_all(build)
    }

    fn put_blocks(&self, build: &BuildId, node: NodeId, blocks: &[Block]) -> Result<()> {
        self.connections.write(|transaction| {
            let mut written = transaction.prepare_cached(&format!("SELECT 1 FROM blocks_{build} WHERE id = ?1"))?;
            if written.exists([BlockId::new(node, 0).0])? {
                return Ok(());
            }
            let mut add_data = transaction.prepare_cached(&format!("INSERT INTO blocks_{build} VALUES (?1, ?2)"))?;
            let mut add_box = transaction.prepare_cached(&format!(
                "INSERT INTO boxes_{build} VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7 + 1, ?2, ?3, ?4, ?5, ?8)"
            ))?;
            for Block { info, first_level, last_level, data } in blocks {
                let (Rect { min, max }, ranks) = (info.bounds, info.ranks_as_bytes());
                add_data.execute(params![info.id.0, data])?;
                add_box.execute(params![info.id.0, min[0], max[0], min[1], max[1], first_level, last_level, ranks])?;
            }
            Ok(())
        })?;
        self.connections.flush_later()
    }

    fn block_counts(&self, build: &BuildId) -> Result<BTreeMap<NodeId, u64>> {
        self.connections.read(|connection| {
            let mut statement =
                connection.prepare(&format!("SELECT id >> 32, count(*) FROM boxes_{build} GROUP BY 1"))?;
            statement.query_and_then([], |row| Ok((row.get(0)?, row.get::<_, u32>(1)?.into())))?.collect()
        })
    }

    /// The tree grows as blocks are written.
    fn create_index(&self, _build: &BuildId) -> Result<()> {
        Ok(())
    }

    fn publish(&self, manifest: &Manifest) -> Result<()> {
        let sql = "UPDATE builds SET manifest = coalesce(manifest, ?2) WHERE id = ?1";
        let values = [manifest.build.to_string(), manifest.to_json()?];
        match self.connections.write(|transaction| Ok(transaction.execute(sql, values)?))? {
            0 => Err(Error::NoSuchBuild(manifest.build.clone())),
            _ => self.connections.flush(),
        }
    }

    fn manifest(&self, build: &BuildId) -> Result<Manifest> {
        let sql = "SELECT format, manifest FROM builds WHERE id = ?1 AND manifest IS NOT NULL";
        let found: Option<(u32, String)> = self
            .connections
            .read(|connection| Ok(connection.query_row(sql, [build.as_str()], |row| row.try_into()).optional()?))?;
        let (format, json) = found.ok_or_else(|| Error::NoSuchBuild(build.clone()))?;
        Manifest::from_json(format, &json)
    }

    fn find_blocks(&self, build: &BuildId, _nodes: &[NodeId], level: u8, window: Rect) -> Result<Vec<BlockInfo>> {
        let mut found: Vec<BlockInfo> = self.connections.read(|connection| {
            let mut statement = connection.prepare_cached(&format!(
                "SELECT id, x_min, y_min, x_max, y_max, ranks FROM boxes_{build}
                 WHERE x_to >= ?1 AND x_from <= ?2 AND y_to >= ?3 AND y_from <= ?4 AND level_from < ?5 AND level_to > ?5"
            ))?;
            let values = [window.min[0], window.max[0], window.min[1], window.max[1], f64::from(level) + 0.5];
            let info = |row: &rusqlite::Row| {
                let bounds = Rect { min: [row.get(1)?, row.get(2)?], max: [row.get(3)?, row.get(4)?] };
                let ranks = BlockInfo::ranks_from_bytes(row.get::<_, Option<Vec<u8>>>(5)?.as_deref());
                Ok(BlockInfo { id: BlockId(row.get(0)?), bounds, ranks })
            };
            statement.query_and_then(values, info)?.collect()
        })?;
        found.retain(|info| info.bounds.meets(&window));
        found.sort_unstable_by_key(|info| info.id);
        Ok(found)
    }

    fn read_blocks(&self, build: &BuildId, ids: &[BlockId]) -> Result<Vec<Vec<u8>>> {
        self.connections.read(|connection| {
            let snapshot = connection.unchecked_transaction()?;
            let mut statement = snapshot.prepare_cached(&format!("SELECT data FROM blocks_{build} WHERE id = ?1"))?;
            ids.iter().map(|id| Ok(statement.query_row([id.0], |row| row.get(0))?)).collect()
        })
    }
}
