//! The scenarios. `scripts/e2e` runs the quick ones on a local cluster, and `scripts/e2e --all` every one.

mod admission;
mod changes;
mod faults;
mod main_path;
mod nodes;
mod operator;
mod platforms;
mod security;
mod stalls;
mod storage;
mod tutorial;
mod updates;

use std::{fmt, process::ExitCode, sync::Arc, time::Instant};

use anyhow::Result;
use libtest_mimic::{Arguments, Completion, Trial};
use ssv_e2e::{Cluster, Images, Namespace};

type Scenario = (&'static str, fn(&Namespace) -> Result<()>);

macro_rules! scenarios {
    ($($module:ident::$name:ident),* $(,)?) => {
        &[$((concat!(stringify!($module), "::", stringify!($name)), $module::$name)),*]
    };
}

const QUICK: &[Scenario] = scenarios![
    main_path::the_reddit_example_goes_from_apply_to_marks_and_away,
    main_path::flights_come_from_an_outside_database,
    updates::a_table_is_followed_while_pods_are_killed,
    changes::edits_switch_over_without_a_failed_request,
    stalls::bad_input_fails_once_and_names_its_cause,
    admission::the_api_server_rejects_what_it_can,
    admission::the_chart_lints_and_checks_its_values,
];

const SLOW: &[Scenario] = scenarios![
    changes::an_edit_in_mid_build_cancels_it,
    changes::refresh_schedule_and_suspend,
    changes::files_come_from_a_volume,
    updates::files_on_a_claim_are_added_or_read_in_full,
    updates::a_failed_update_stalls_until_one_succeeds,
    updates::the_growing_example_grows,
    tutorial::a_growing_table_gets_to_a_dashboard,
    platforms::any_user_id_works,
    platforms::a_sidecar_that_never_ends_holds_up_no_build,
    nodes::lost_copies_are_made_again,
    storage::workers_are_added_and_drained,
    storage::a_new_worker_is_taken_back_in_mid_move,
    storage::an_older_citus_extension_is_updated,
    storage::a_changed_password_takes_effect,
    storage::a_growth_that_is_refused_can_be_undone,
    storage::claims_grow,
    storage::plots_share_an_existing_database,
    storage::a_plot_is_recreated_over_kept_volumes,
    faults::job_pods_are_killed_evicted_and_run_twice,
    faults::nodes_restart_during_a_build_and_while_serving,
    faults::a_build_that_loses_its_staging_starts_again,
    faults::a_second_crash_in_a_row_stalls_the_plot,
    faults::a_worker_that_is_down_fails_only_its_windows,
    faults::children_are_deleted_by_hand,
    faults::a_node_loses_its_volume,
    faults::awkward_names_work_and_the_namespace_goes,
    stalls::missing_things_are_named_and_then_found,
    stalls::a_database_that_cannot_start_says_why,
    stalls::a_full_volume_stops_the_build_and_not_the_served_plot,
    stalls::running_out_of_memory_is_named,
    stalls::an_unreadable_plot_stops_no_other,
    security::pods_and_roles_have_only_what_they_need,
    security::tokens_and_an_ingress_come_and_go,
    security::a_plot_takes_over_no_other_object,
    security::the_database_is_closed_to_other_pods,
];

/// These disturb the operator or a node, so each runs alone.
const ALONE: &[Scenario] = scenarios![
    operator::it_is_killed_in_each_phase,
    operator::one_replica_leads_and_reports_metrics,
    operator::it_can_be_confined_to_a_namespace,
    operator::the_chart_upgrades_its_crd_and_keeps_plots,
    operator::an_upgrade_from_the_first_release_disturbs_nothing,
    operator::two_hundred_plots_at_rest_cost_no_writes,
    nodes::replicas_are_spread_and_drained_in_turn,
    nodes::a_drain_takes_one_worker_at_a_time,
    nodes::a_lost_node_fails_no_request_and_no_build,
];

/// Ends a scenario that this cluster cannot run.
#[derive(Debug)]
struct Skipped(&'static str);

impl fmt::Display for Skipped {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0)
    }
}

fn need_citus(namespace: &Namespace) -> Result<()> {
    anyhow::ensure!(namespace.cluster.images.citus.is_some(), Skipped("there is no Citus image"));
    Ok(())
}

fn main() -> Result<ExitCode> {
    let mut arguments = Arguments::from_args();
    let cluster =
        Images::from_environment().filter(|_| !arguments.list).map(Cluster::connect).transpose()?.map(Arc::new);
    let trials = |scenarios: &[Scenario], is_slow| {
        scenarios
            .iter()
            .map(|scenario| trial(*scenario, cluster.clone()).with_ignored_flag(is_slow))
            .collect::<Vec<_>>()
    };
    arguments.test_threads.get_or_insert(3);
    let together = libtest_mimic::run(&arguments, trials(QUICK, false).into_iter().chain(trials(SLOW, true)).collect());
    arguments.test_threads = Some(1);
    let alone = libtest_mimic::run(&arguments, trials(ALONE, true));
    Ok(if together.has_failed() { together.exit_code() } else { alone.exit_code() })
}

fn trial((name, scenario): Scenario, cluster: Option<Arc<Cluster>>) -> Trial {
    Trial::ignorable_test(name, move || {
        let Some(cluster) = cluster else { return Ok(Completion::ignored_with("needs a cluster; run scripts/e2e")) };
        let (namespace, start) = (Namespace::create(&cluster)?, Instant::now());
        let Err(error) = scenario(&namespace) else {
            eprintln!("{name} took {:.0?}", start.elapsed());
            return Ok(Completion::Completed);
        };
        match error.downcast_ref::<Skipped>() {
            Some(reason) => Ok(Completion::ignored_with(reason)),
            None => {
                eprintln!("{name} failed: {error:#}");
                Err(format!("{error:#}\n{}", namespace.describe()).into())
            }
        }
    })
}
