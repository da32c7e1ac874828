//! After any series of updates, a plot equals a fresh build of the same rows on the same plane.

mod history;
mod likeness;

use std::{collections::BTreeSet, process::Stdio, time::Duration};

use history::{History, Step};
use likeness::Plot;
use serde_json::{Value, json};
use ssv_testbed::Home;

use crate::support::spec;

fn spec_with_updates(has_key: bool, partition_rows: u32) -> Value {
    let mut spec = spec();
    spec["data"] = match has_key {
        true => json!({"files": ["changes"], "keyField": "id", "updates": {"deletedField": "gone"}}),
        false => json!({"files": ["changes"], "updates": {}}),
    };
    (spec["config"], spec["build"]) = (json!({"levels": 4}), json!({"partitionRows": partition_rows}));
    spec
}

/// `SSV_TEST_SEED` tries other series than the usual ones.
fn history(seed: u64) -> History {
    History::new(std::env::var("SSV_TEST_SEED").map_or(seed, |other| other.parse().unwrap()))
}

/// Returns how many of the updates kept some segments.
fn follow(plot: &Plot, history: &mut History, steps: &[Step]) -> usize {
    let mut sharing = 0;
    for step in steps {
        let before = plot.segments();
        let expected = history.take(*step, plot);
        let summary = plot.update();
        assert!(summary.contains(&expected.to_string()), "{step:?}: expected {expected} in {summary}");
        plot.check_equals_fresh_build(&history.rows(), &format!("{step:?}"));
        sharing += usize::from(!before.is_disjoint(&plot.segments()));
    }
    sharing
}

pub fn changes_by_key_equal_a_fresh_build(home: &Home) {
    let (plot, mut history) = (Plot::new(home, spec_with_updates(true, 60)), history(1));
    plot.check_equals_fresh_build(&[], "without a file");
    let mut steps = vec![Step::Scatter(700), Step::NewCategory, Step::DeleteRepresentatives];
    steps.extend(history.random_steps(6));
    steps.extend([Step::Unplace, Step::MoveAnyUnplaced, Step::DeleteCategory, Step::Beyond, Step::Stack(150)]);
    steps.extend([Step::DeleteRepresentatives, Step::DeleteAll, Step::Scatter(5)]);
    assert!(follow(&plot, &mut history, &steps) >= 5);
    assert!(plot.update().contains("nothing new"));
}

pub fn changes_on_a_grid_equal_a_fresh_build(home: &Home) {
    let mut spec = spec_with_updates(true, 25);
    (spec["layout"]["placement"], spec["data"]["keyField"]) = (json!("grid"), json!("note"));
    spec["layout"]["xAxis"]["extent"] = json!([0, 90]);
    spec["marks"]["cluster"]["aggregate"]["dimensions"] =
        json!([{"field": "day", "top": 2}, {"field": "score", "bin": {"step": 40}}]);
    let (plot, mut history) = (Plot::new(home, spec), history(2));
    let mut steps = vec![Step::Scatter(400), Step::Beyond, Step::NewCategory];
    steps.extend(history.random_steps(5));
    steps.extend([Step::Stack(60), Step::MoveAnyUnplaced, Step::DeleteCategory]);
    assert!(follow(&plot, &mut history, &steps) >= 4);
}

pub fn appends_in_time_equal_a_fresh_build(home: &Home) {
    let mut spec = spec_with_updates(false, 40);
    (spec["layout"]["xAxis"]["scale"], spec["config"]) = (json!("time"), json!({"width": 300, "height": 300}));
    let (plot, mut history) = (Plot::new(home, spec), history(3));
    history.spread_over(1e6);
    follow(&plot, &mut history, &[Step::Scatter(300)]);
    let past = plot.segments();
    assert_eq!(follow(&plot, &mut history, &[Step::Later(25); 5]), 5);
    // Only the root, the leaf beyond the frontier and the ledger have been replaced.
    assert_eq!(past.difference(&plot.segments()).count(), 3);
    follow(&plot, &mut history, &[Step::Nearby(5), Step::Scatter(100), Step::Beyond, Step::Later(10)]);
}

pub fn a_killed_update_loses_and_doubles_nothing(home: &Home) {
    for has_key in [true, false] {
        let home = Home { location: home.location.clone(), name: format!("{}-{has_key}", home.name) };
        let (plot, mut history) = (Plot::new(&home, spec_with_updates(has_key, 100)), history(4));
        history.take(Step::Scatter(900), &plot);
        plot.update();
        history.take(Step::Nearby(10), &plot);
        let start = std::time::Instant::now();
        plot.update();
        let (whole, mut sizes) = (start.elapsed().min(Duration::from_secs(2)), BTreeSet::from([910]));
        for eighths in 1..=8 {
            history.take(if eighths % 4 == 0 { Step::Scatter(50) } else { Step::Nearby(10) }, &plot);
            sizes.insert(history.rows().len() as u64);
            let mut update = plot.command().stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(whole * eighths / 9);
            update.kill().and_then(|()| update.wait()).unwrap();
            let blueprint = plot.manifest().blueprint;
            assert!(sizes.contains(&(blueprint.rows + blueprint.skipped.total())), "a part of an update is served");
        }
        plot.update();
        plot.check_equals_fresh_build(&history.rows(), "after the kills");
        crate::switching::wait_until_one_build_is_left(&home);
        let (store, manifest) = (ssv_store::open(&home.location).unwrap(), plot.manifest());
        let listed = BTreeSet::from_iter(manifest.segments.iter().map(|segment| segment.id));
        assert_eq!(BTreeSet::from_iter(store.block_counts(&manifest.build).unwrap().into_keys()), listed);
    }
}

pub fn pods_choose_one_row_for_each_key(home: &Home) {
    let (plot, mut history) = (Plot::new(home, spec_with_updates(true, 100)), history(5));
    history.take(Step::Scatter(500), &plot);
    plot.update();
    for step in [Step::MoveNearby, Step::DeleteRepresentatives, Step::Unplace] {
        history.take(step, &plot);
    }
    for (phase, count) in [("ingest", 2), ("partition", 3), ("cluster", 2), ("merge", 1), ("index", 1)] {
        std::thread::scope(|scope| {
            for index in 0..count {
                let plot = &plot;
                scope.spawn(move || {
                    plot.job(&[phase, "--build=pods", &format!("--index={index}"), &format!("--count={count}")])
                });
            }
        });
    }
    plot.check_equals_fresh_build(&history.rows(), "after the five phases");

    let expected = history.take(Step::MoveAnyUnplaced, &plot);
    let report = plot.job(&["update"]);
    assert_eq!((&report["changes"], &report["build"]), (&json!(expected), &json!(plot.manifest().build)));
    plot.check_equals_fresh_build(&history.rows(), "after the update");
}
