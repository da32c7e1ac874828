//! The SQL that makes the database's pods one Citus cluster. Every statement is safe to run twice.

use ssv_crds::{FailureReason, Phase};
use tokio_postgres::Row;

use super::session::Session;
use crate::{
    credentials::Credentials,
    halt::{Halt, Step},
    names::{Component, DATABASE_PORT, Names},
};

const PREPARE: &str = "
    CREATE SCHEMA ssv AUTHORIZATION ssv_builder;
    GRANT USAGE ON SCHEMA ssv TO ssv_fetcher;
    ALTER DEFAULT PRIVILEGES FOR ROLE ssv_builder IN SCHEMA ssv GRANT SELECT ON TABLES TO ssv_fetcher;
    ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT SELECT ON TABLES TO ssv_query;
    ALTER ROLE ssv_fetcher SET default_transaction_read_only = on;
    ALTER ROLE ssv_query SET default_transaction_read_only = on;
    REVOKE TEMPORARY ON DATABASE postgres FROM PUBLIC";

pub struct CitusCluster<'a> {
    names: &'a Names,
    credentials: &'a Credentials,
    coordinator: Session,
}

/// A row of `pg_dist_node`.
struct Member {
    host: String,
    is_coordinator: bool,
    takes_shards: bool,
}

impl<'a> CitusCluster<'a> {
    pub async fn connect(names: &'a Names, credentials: &'a Credentials, phase: Phase) -> Step<Self> {
        let coordinator = Session::connect(&names.host(Component::Coordinator, 0), credentials, phase).await?;
        Ok(Self { names, credentials, coordinator })
    }

    /// Makes the schema and grants the roles their rights, in one transaction.
    pub async fn prepare(&self) -> Step {
        let exists: bool = self.coordinator.value("SELECT to_regnamespace('ssv') IS NOT NULL").await?;
        if exists { Ok(()) } else { self.coordinator.execute(PREPARE).await }
    }

    /// Does what Citus does not pass on from the coordinator to the workers.
    pub async fn prepare_each_node(&self, workers: u32) -> Step {
        self.coordinator.update_citus().await?;
        self.coordinator.install_room_check().await?;
        for ordinal in 0..workers {
            let worker = self.worker(&self.names.host(Component::Worker, ordinal)).await?;
            worker.update_citus().await?;
            worker.install_room_check().await?;
        }
        Ok(())
    }

    pub async fn has_builds(&self) -> Step<bool> {
        self.coordinator.value("SELECT to_regclass('ssv.builds') IS NOT NULL").await
    }

    /// A registered worker that does not know of the cluster, which means that it has lost its volume.
    pub async fn emptied_worker(&self) -> Step<Option<String>> {
        for member in self.members().await?.into_iter().filter(|member| !member.is_coordinator) {
            if !self.worker(&member.host).await?.has_joined().await? {
                return Ok(Some(member.host));
            }
        }
        Ok(None)
    }

    /// Registers workers `0..count`, then drains and removes all others. Halts while shards are moving.
    pub async fn set_workers(&self, count: u32, count_is_new: bool) -> Step {
        let wanted: Vec<String> = (0..count).map(|ordinal| self.names.host(Component::Worker, ordinal)).collect();
        if count > 0 {
            self.register(&wanted).await?;
        }
        let members = self.members().await?;
        let port = i32::from(DATABASE_PORT);
        let should_take_shards =
            |member: &Member| if member.is_coordinator { count == 0 } else { wanted.contains(&member.host) };
        if members.iter().any(|member| member.takes_shards != should_take_shards(member)) {
            self.stop_rebalance().await?;
        }
        // The nodes that start to take shards are changed first, so that there is always one that does.
        for takes_shards in [true, false] {
            let must_change =
                |each: &&Member| each.takes_shards != takes_shards && should_take_shards(each) == takes_shards;
            for member in members.iter().filter(must_change) {
                let sql = "SELECT citus_set_node_property($1, $2, 'shouldhaveshards', $3)";
                self.coordinator.query(sql, &[&member.host, &port, &takes_shards]).await?;
            }
        }
        let leaving: Vec<_> =
            members.iter().filter(|each| !each.is_coordinator && !wanted.contains(&each.host)).collect();
        if !leaving.is_empty() || (count_is_new && count > 0) {
            self.rebalance().await?;
        }
        if !leaving.is_empty() {
            self.drop_moved_shards().await?;
        }
        for member in leaving {
            self.coordinator.query("SELECT citus_remove_node($1, $2)", &[&member.host, &port]).await?;
        }
        Ok(())
    }

    async fn register(&self, hosts: &[String]) -> Step {
        self.coordinator.install_citus().await?;
        let (members, port) = (self.members().await?, i32::from(DATABASE_PORT));
        let is_member = |host: &str| members.iter().any(|member| member.host == host);
        let coordinator = self.names.host(Component::Coordinator, 0);
        if !is_member(&coordinator) {
            self.coordinator.query("SELECT citus_set_coordinator_host($1, $2)", &[&coordinator, &port]).await?;
        }
        for host in hosts {
            let worker = self.worker(host).await?;
            let function = match is_member(host) {
                true if worker.has_joined().await? => continue,
                true => "citus_activate_node",
                false => "citus_add_node",
            };
            worker.install_citus().await?;
            self.coordinator.query(&format!("SELECT {function}($1, $2)"), &[host, &port]).await?;
        }
        Ok(())
    }

    async fn is_rebalancing(&self) -> Step<bool> {
        let running = "SELECT EXISTS (SELECT FROM pg_dist_background_job
                       WHERE job_type = 'rebalance' AND state IN ('scheduled', 'running', 'cancelling', 'failing'))";
        self.coordinator.value(running).await
    }

    /// Halts until no shard is moving. A move to a node that no longer takes shards would fail and be tried for hours.
    async fn stop_rebalance(&self) -> Step {
        if !self.is_rebalancing().await? {
            return Ok(());
        }
        let stop = "SELECT citus_job_cancel(job_id) FROM pg_dist_background_job
                    WHERE job_type = 'rebalance' AND state IN ('scheduled', 'running')";
        self.coordinator.execute(stop).await?;
        Err(Halt::waiting(Phase::Scaling, "Stopping the moves for the earlier number of workers"))
    }

    /// Starts moving shards, and halts until that is done. Citus moves them in a background job, which outlasts this
    /// session. Reads go on meanwhile.
    async fn rebalance(&self) -> Step {
        if !self.is_rebalancing().await? {
            let moves = "SELECT count(*) FROM get_rebalance_table_shards_plan(rebalance_strategy => 'by_shard_count')";
            if self.coordinator.value::<i64>(moves).await? == 0 {
                return Ok(());
            }
            let start = "SELECT citus_rebalance_start(rebalance_strategy => 'by_shard_count', shard_transfer_mode => 'block_writes')";
            self.coordinator.execute(start).await?;
        }
        let progress = "SELECT format('Moving shards: %s of %s moves done', count(*) FILTER (WHERE status = 'done'), count(*))
                            || coalesce('; retrying after ' || max(message) FILTER (WHERE status <> 'done' AND retry_count > 0), '')
                        FROM pg_dist_background_task
                        WHERE job_id = (SELECT max(job_id) FROM pg_dist_background_job WHERE job_type = 'rebalance')";
        Err(Halt::waiting(Phase::Scaling, self.coordinator.value::<String>(progress).await?))
    }

    /// Drops the copies that moved shards left behind. If a worker were removed while such a copy was on record for it,
    /// that shard could never move again.
    async fn drop_moved_shards(&self) -> Step {
        self.coordinator.execute("CALL citus_cleanup_orphaned_resources()").await?;
        let left = "SELECT EXISTS (SELECT FROM pg_dist_cleanup JOIN pg_dist_node ON groupid = node_group_id)";
        let is_left: bool = self.coordinator.value(left).await?;
        if is_left { Err(Halt::waiting(Phase::Scaling, "Dropping the old copies of moved shards")) } else { Ok(()) }
    }

    async fn members(&self) -> Step<Vec<Member>> {
        if !self.coordinator.has_citus().await? {
            return Ok(Vec::new());
        }
        let rows =
            self.coordinator.query("SELECT nodename, groupid = 0, shouldhaveshards FROM pg_dist_node", &[]).await?;
        let member = |row: &Row| {
            Ok(Member { host: row.try_get(0)?, is_coordinator: row.try_get(1)?, takes_shards: row.try_get(2)? })
        };
        rows.iter().map(member).collect::<Result<_, _>>().map_err(|error| self.coordinator.halt(&error))
    }

    /// The plot's owner can write to `pg_dist_node`, and must not steer the operator to other hosts with it.
    async fn worker(&self, host: &str) -> Step<Session> {
        let ordinal = host.split('.').next().and_then(crate::names::ordinal);
        if ordinal.is_none_or(|ordinal| host != self.names.host(Component::Worker, ordinal)) {
            let message = format!("the node {host} is not one of the plot's workers; remove it with citus_remove_node");
            return Err(Halt::stalled(FailureReason::NameTaken, message));
        }
        Session::connect(host, self.credentials, self.coordinator.phase).await
    }
}
