//! What every kind of store must do alike.
//!
//! `writing` stages and stores blocks, `publishing` switches between builds and frees them, and `sharing` makes builds
//! from the segments of others.

mod fixtures;
mod publishing;
mod sharing;
mod writing;

use std::process::ExitCode;

use ssv_testbed::run_on_every_home;

/// Pairs each test with its name.
macro_rules! named {
    ($($module:ident::$test:ident),* $(,)?) => { &[$((stringify!($test), $module::$test)),*] };
}

fn main() -> ExitCode {
    run_on_every_home(
        named![
            writing::the_first_write_to_a_key_wins,
            writing::staging_alone_works_alike_and_keeps_what_came_before,
            writing::a_search_finds_exactly_the_blocks_of_its_layer_and_window,
            writing::a_segment_written_twice_at_once_is_stored_once,
            writing::one_process_builds_at_a_time,
            publishing::only_a_published_build_is_seen,
            publishing::plots_do_not_disturb_each_other,
            publishing::a_replaced_build_stays_until_its_last_reader_leaves,
            sharing::a_segment_stays_while_any_build_lists_it,
            sharing::a_cancelled_build_takes_only_its_own_segments_along,
            sharing::a_build_cannot_touch_segments_that_are_not_its_own,
        ],
        named![
            writing::partitions_spread_evenly_and_need_no_coordinator,
            publishing::a_hold_outlasts_a_restart_of_the_database,
        ],
    )
}
