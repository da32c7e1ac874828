use serde_json::json;
use ssv_crds::{Failure, PhaseStatus};

use super::*;
use crate::plot::fixture::plot;

fn at(time: &str) -> Timestamp {
    format!("2026-03-01T{time}:00Z").parse().unwrap()
}

fn ended(plot: &ValidPlot, failure: Option<FailureReason>) -> BuildStatus {
    let failure = failure.map(|reason| Failure { reason, message: String::new() });
    BuildStatus { end_time: Some(Time(at("10:20"))), failure, ..new_build(plot) }
}

fn serving(plot: &ValidPlot, pending_build: Option<BuildStatus>) -> PlotStatus {
    PlotStatus { served_build: Some(ended(plot, None)), pending_build, ..PlotStatus::default() }
}

fn starts(plot: &ValidPlot, status: &PlotStatus, time: &str) -> bool {
    matches!(decide(plot, status, at(time)), BuildDecision::Start(_))
}

#[test]
fn only_an_edit_to_the_marks_or_their_home_starts_a_build() {
    let status = serving(&plot(json!({"database": {"workers": 1}})), None);
    for (edit, expected) in [
        (json!({"config": {"title": "New"}}), false),
        (json!({"fetcher": {"replicas": 3}}), false),
        (json!({"build": {"parallelism": 9}}), false),
        (json!({"database": {"workers": 3}}), false),
        (json!({"config": {"levels": 3}}), true),
        (json!({"data": {"query": "SELECT 2"}}), true),
        (json!({"database": {"connectionSecretRef": {"name": "other"}}}), true),
    ] {
        assert_eq!(starts(&plot(edit.clone()), &status, "11:00"), expected, "{edit}");
    }
    assert!(starts(&plot(json!({"database": {"workers": 1}})), &serving(&plot(json!({})), None), "11:00"));
}

#[test]
fn a_refresh_builds_once_and_its_removal_never() {
    let mut plot = plot(json!({}));
    let before = serving(&plot, None);
    plot.refresh = Some("now".into());
    let after = serving(&plot, None);
    assert!(starts(&plot, &before, "11:00") && !starts(&plot, &after, "11:00"));
    plot.refresh = None;
    assert!(!starts(&plot, &after, "11:00"));
}

#[test]
fn a_schedule_starts_a_build_but_never_interrupts_one() {
    let plot = plot(json!({"build": {"schedule": "@hourly"}}));
    assert!(!starts(&plot, &serving(&plot, None), "10:59") && starts(&plot, &serving(&plot, None), "11:00"));
    assert!(!starts(&plot, &serving(&plot, Some(new_build(&plot))), "15:00"));
}

#[test]
fn only_a_failure_that_may_pass_is_retried_unasked() {
    let plot = plot(json!({}));
    let failed = |reason| serving(&plot, Some(ended(&plot, Some(reason))));
    assert!(!starts(&plot, &failed(FailureReason::BuildFailed), "10:34"));
    assert!(starts(&plot, &failed(FailureReason::BuildFailed), "10:35"));
    for reason in [FailureReason::BadInput, FailureReason::OutOfMemory, FailureReason::DiskFull] {
        assert!(!starts(&plot, &failed(reason), "23:00"));
    }
}

#[test]
fn undoing_an_edit_cancels_its_build_unless_that_may_be_published() {
    let (original, edited) = (plot(json!({})), plot(json!({"config": {"levels": 3}})));
    let after = |phases| {
        let phases = vec![PhaseStatus { seconds: Some(1), ..PhaseStatus::default() }; phases];
        serving(&original, Some(BuildStatus { phases, ..new_build(&edited) }))
    };
    assert_eq!(decide(&original, &after(3), at("11:00")), BuildDecision::Cancel);
    assert!(starts(&original, &after(4), "11:00"));
}

fn with_updates(schedule: &str) -> ValidPlot {
    plot(json!({"data": {"files": ["*.csv"], "updates": {}}, "build": {"schedule": schedule}}))
}

fn after_update(plot: &ValidPlot, update: UpdateStatus) -> PlotStatus {
    let last_update = Some(UpdateStatus { end_time: Some(Time(at("11:01"))), ..update });
    PlotStatus { last_update, ..serving(plot, None) }
}

#[test]
fn with_updates_the_schedule_starts_one_update_at_a_time() {
    let plot = with_updates("@hourly");
    let (built, updated) = (serving(&plot, None), after_update(&plot, new_update(&plot)));
    let updating = PlotStatus { pending_update: Some(new_update(&plot)), ..built.clone() };
    assert_eq!(decide(&plot, &built, at("11:00")), BuildDecision::Update);
    assert_eq!(decide(&plot, &updating, at("15:00")), BuildDecision::Keep);
    assert_eq!(decide(&plot, &updated, at("11:59")), BuildDecision::Keep);
    assert_eq!(decide(&plot, &updated, at("12:00")), BuildDecision::Update);
}

#[test]
fn with_updates_a_refresh_waits_for_what_is_running_and_a_rebuild_does_not() {
    let mut plot = with_updates("@yearly");
    let (built, building) = (serving(&plot, None), serving(&plot, Some(new_build(&plot))));
    let updating = PlotStatus { pending_update: Some(new_update(&plot)), ..built.clone() };
    let updated = after_update(&plot, new_update(&plot));
    plot.refresh = Some("now".into());
    let updates = |status: &PlotStatus| decide(&plot, status, at("12:00"));
    assert_eq!([&built, &updated].map(updates), [BuildDecision::Update, BuildDecision::Update]);
    assert_eq!([&building, &updating].map(updates), [BuildDecision::Keep, BuildDecision::Keep]);
    assert_eq!(updates(&after_update(&plot, new_update(&plot))), BuildDecision::Keep);

    plot.rebuild = Some("now".into());
    assert!([&built, &building, &updating, &updated].iter().all(|status| starts(&plot, status, "12:00")));
    assert!(!starts(&plot, &serving(&plot, None), "12:00"));
}

#[test]
fn an_update_that_needs_a_build_starts_one_with_its_reason() {
    let plot = with_updates("@yearly");
    let update = UpdateStatus { needs_build: Some("a.csv has changed".into()), ..new_update(&plot) };
    let mut status = after_update(&plot, update);
    assert_eq!(decide(&plot, &status, at("11:01")), BuildDecision::Start("a.csv has changed".into()));
    status.pending_build = Some(new_build(&plot));
    assert_eq!(decide(&plot, &status, at("11:01")), BuildDecision::Keep);
}

#[test]
fn a_failed_update_is_tried_again_after_an_edit_or_a_pause() {
    let mut plot = with_updates("@yearly");
    let failure = Some(Failure { reason: FailureReason::BuildFailed, message: String::new() });
    let status = after_update(&plot, UpdateStatus { failure, ..new_update(&plot) });
    assert_eq!(decide(&plot, &status, at("11:15")), BuildDecision::Keep);
    assert_eq!(decide(&plot, &status, at("11:16")), BuildDecision::Update);
    plot.generation += 1;
    assert_eq!(decide(&plot, &status, at("11:02")), BuildDecision::Update);
}

#[test]
fn copies_that_are_asked_for_or_lost_start_a_build() {
    let [single, double] = [1, 2].map(|copies| plot(json!({"database": {"workers": 2, "copies": copies}})));
    let mut status = serving(&double, None);
    assert!(starts(&double, &serving(&single, None), "11:00") && !starts(&double, &status, "11:00"));
    status.served_build.as_mut().unwrap().lacks_copies = true;
    assert!(starts(&double, &status, "11:00"));
}

#[test]
fn a_heatmap_starts_a_build_if_the_density_lacks_its_measure() {
    let [circles, heatmap] = ["circle", "heatmap"].map(|mode| {
        let aggregate = json!({"measures": [{"field": "a", "function": "sum"}]});
        plot(json!({
            "layout": {"xAxis": {"field": "a"}, "yAxis": {"field": "b"}, "theta": 1},
            "marks": {"cluster": {"mode": mode, "aggregate": aggregate, "config": {"width": 80, "height": 80}}},
        }))
    });
    assert_eq!(circles.recipe(), heatmap.recipe());
    assert!(starts(&heatmap, &serving(&circles, None), "11:00"));
    let first_build = PlotStatus { pending_build: Some(new_build(&circles)), ..PlotStatus::default() };
    assert!(starts(&heatmap, &first_build, "11:00"));
    assert!(!starts(&heatmap, &serving(&heatmap, None), "11:00"));
    assert!(!starts(&circles, &serving(&heatmap, None), "11:00"));
}
