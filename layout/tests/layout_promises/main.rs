//! The layout's seven promises, checked on seeded data against brute force.

mod data;
mod grid;
mod paper;
mod plot;
mod promises;
mod quality;

use data::{Case, Importance, Shape};
use plot::Plot;
use proptest::{
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed},
};
use ssv_layout::{Boundary, KdTree, Placement, Points, PositionSample, Rank, choose_levels, density_theta};

fn cases() -> impl Strategy<Value = Case> {
    let data = (any::<u64>(), 1..2500usize, select(&Shape::ALL[..]), select(&Importance::ALL[..]));
    let zoom = select(vec![1.1, 1.5, 2.0, 2.0, 2.0, 3.0, 16.0]);
    let span = select(vec![[12.5, 12.5], [0.7, 3.0], [70.0, 9.0], [140.0, 140.0]]);
    let boundary = select(vec![Boundary::ConvexHull, Boundary::Bbox]);
    (data, (zoom, 1..7u8, span), boundary, any::<bool>()).prop_map(
        |((seed, rows, shape, importance), (zoom, levels, span), boundary, log)| Case {
            seed,
            rows,
            shape,
            importance,
            zoom,
            levels,
            span,
            boundary,
            log,
            ..Case::default()
        },
    )
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn promises_hold_across_seams(case in cases(), capacity in select(vec![1, 7, 60, 500])) {
        promises::check_all(&Plot::build(&case, case.points(), capacity));
    }

    #[test]
    fn every_level_of_a_small_plot_is_close_to_the_papers(case in cases()) {
        quality::check_close(&case, &Plot::build(&case, case.points(), 500));
    }

    #[test]
    fn marks_do_not_depend_on_partitions_row_order_or_threads(case in cases(), capacity in 1..300usize) {
        let whole = Plot::build_plainly(&case, case.points());
        let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let split = one_thread.install(|| Plot::build(&case, data::shuffled(&case.points()), capacity));
        prop_assert!(whole.described() == split.described());
    }

    #[test]
    fn within_one_cell_the_result_is_the_papers(case in cases(), capacity in 1..300usize) {
        // Too small for a seam, and too coarse for two positions in a pile.
        let case = Case { shape: Shape::Lattice, zoom: 1.5, levels: case.levels.min(4), span: [12.5; 2], log: false, ..case };
        let plot = Plot::build(&case, case.points(), capacity);
        for (level, expected) in paper::lay_out(&plot.geometry, &plot.points).iter().enumerate() {
            let mut marks: Vec<_> = plot.levels[level].iter().map(|mark| (mark.rank, mark.count())).collect();
            marks.sort();
            prop_assert!(marks.into_iter().eq(expected.marks.iter().map(|mark| (mark.rank, mark.count))), "level {}", level);
        }
    }

    #[test]
    fn theta_is_the_least_that_bounds_density(width in 0.3..200f64, height in 0.3..200f64, most in 1..5000u32) {
        let capacity = |theta: f64| ((width / theta).floor() + 1.0) * ((height / theta).floor() + 1.0);
        let theta = density_theta([width, height], most);
        prop_assert!(capacity(theta) <= f64::from(most));
        prop_assert!(capacity(theta * (1.0 - 1e-6)) > f64::from(most));
    }
}

#[test]
fn every_level_of_a_large_plot_is_close_to_the_papers() {
    for shape in Shape::ALL {
        for importance in Importance::ALL {
            let levels = if shape == Shape::Line { 11 } else { 5 };
            let case = Case { rows: 120_000, shape, importance, levels, ..Case::default() };
            quality::check_close(&case, &Plot::build(&case, case.points(), 5000));
        }
    }
}

#[test]
fn a_level_with_full_piles_is_close_to_the_papers() {
    for importance in Importance::ALL {
        let case = Case { rows: 1_500_000, importance, levels: 1, span: [70.0; 2], ..Case::default() };
        quality::check_close(&case, &Plot::build(&case, case.points(), 200_000));
    }
}

#[test]
fn a_thin_band_along_a_grid_line_keeps_half_of_the_papers_marks() {
    for width in [0.1, 0.5, 1.0, 1.2, 1.5, 1.9, 2.5, 4.0, 10.0] {
        for importance in Importance::ALL {
            let shape = Shape::Band(width);
            let case = Case { rows: 60_000, shape, importance, levels: 4, span: [140.0; 2], ..Case::default() };
            quality::check_on_a_line(&case, &Plot::build(&case, case.points(), 20_000));
        }
    }
}

/// The five rows that docs/layout.md follows across a seam.
#[test]
fn a_row_near_a_seam_gets_its_mark_as_the_docs_tell() {
    // One unit of x is one spacing, and the first grid line is at 65.
    let case = Case { rows: 5, levels: 1, span: [1000.0, 20.0], ..Case::default() };
    let positions = [0.3, -0.5, -1.3, 2.0, -2.6].map(|from_line| [65.0 + from_line, 500.0]).to_vec();
    let points = Points { positions, ranks: (0..5).map(|place| Rank(place, 0)).collect(), ..case.points() };
    let plot = Plot::build(&case, points, 3);
    assert_eq!((&plot.leaf_sizes[..], plot.handed_on), (&[3, 2][..], 2));
    let mut members = plot.members().remove(0);
    members.iter_mut().for_each(|rows| rows.sort());
    members.sort();
    assert_eq!(members, [vec![0, 1, 2], vec![3], vec![4]]);
    assert_eq!(paper::lay_out(&plot.geometry, &plot.points)[0].mark_of_row, [0, 0, 1, 2, 3]);
}

#[test]
fn partitions_settle_nearly_everything_even_when_importance_is_an_axis() {
    for importance in Importance::ALL {
        let case = Case { rows: 400_000, importance, levels: 7, ..Case::default() };
        let plot = Plot::build(&case, case.points(), 120_000);
        assert!(plot.leaf_sizes.len() >= 4);
        assert!(plot.handed_on < case.rows / 10, "{importance:?}: {} clusters were handed on", plot.handed_on);
    }
}

#[test]
fn cuts_through_dense_zones_change_no_mark() {
    for (seed, shape) in (0..).zip(Shape::ALL) {
        for (importance, levels) in Importance::ALL.into_iter().zip([1, 2].into_iter().cycle()) {
            let case = Case { seed, rows: 60_000, shape, importance, levels, span: [70.0, 45.0], ..Case::default() };
            let [whole, split] = [Plot::build_plainly(&case, case.points()), Plot::build(&case, case.points(), 9000)];
            assert!(whole.described() == split.described(), "{case:?}");
        }
    }
}

#[test]
fn islands_change_no_mark() {
    let kinds = [(Placement::Representative, 2.0), (Placement::Representative, 1.3), (Placement::Grid, 3.0)];
    for (seed, shape) in (0..).zip(Shape::ALL) {
        for (importance, (placement, zoom)) in Importance::ALL.into_iter().zip(kinds.into_iter().cycle()) {
            // The plane has many zones, and the rows thin out a few levels above the deepest.
            let (rows, levels, span) = (20_000, 6, [90.0, 70.0]);
            let case = Case { seed, rows, shape, importance, zoom, levels, span, placement, ..Case::default() };
            let [whole, split] = [Plot::build_plainly(&case, case.points()), Plot::build(&case, case.points(), 9000)];
            assert!(whole.described() == split.described(), "{case:?}");
        }
    }
}

#[test]
fn rows_that_are_dealt_to_two_partitions_still_meet() {
    // The tree's sample is a single pile, so the tree deals out all rows in turn.
    let (case, tree) = (Case::default(), KdTree::new([[5.0, 5.0]; 2], 1));
    let dealt = Plot::build_in(&tree, &case, case.points());
    assert!(dealt.leaf_sizes.iter().all(|rows| *rows > case.rows / 3), "{:?}", dealt.leaf_sizes);
    assert!(dealt.described() == Plot::build_plainly(&case, case.points()).described());
}

#[test]
fn partitions_settle_most_of_a_dense_zone_that_they_share() {
    let case = Case { rows: 200_000, shape: Shape::Uniform, levels: 1, span: [60.0; 2], ..Case::default() };
    let plot = Plot::build(&case, case.points(), 70_000);
    assert!(plot.leaf_sizes.len() >= 3);
    assert!(plot.handed_on < case.rows / 2, "{} clusters were handed on", plot.handed_on);
}

#[test]
fn no_partition_is_overfull_whatever_the_skew() {
    for shape in Shape::ALL {
        let case = Case { rows: 50_000, shape, ..Case::default() };
        let sizes = Plot::build(&case, case.points(), 2000).leaf_sizes;
        assert!(sizes.iter().all(|size| *size <= 2300), "{shape:?}: {sizes:?}");
        assert!(sizes.len() <= 80, "{shape:?}: {} partitions", sizes.len());
    }
}

#[test]
fn automatic_depth_is_the_least_that_parts_nearly_all_positions() {
    let sizes = [(Shape::Uniform, 3000), (Shape::Skewed, 300_000), (Shape::Line, 200_000), (Shape::Lattice, 50_000)];
    for (shape, rows) in sizes {
        let case = Case { rows, shape, ..Case::default() };
        let mut sample = PositionSample::default();
        case.points().positions.iter().for_each(|position| sample.add(*position));
        let levels = choose_levels(sample, &case.geometry(), 40);
        let crowded = |levels| paper::crowded_share(&Case { levels, ..case }.geometry(), &case.points());
        assert!(crowded(levels) <= 0.015, "{shape:?}: {} crowded at {levels} levels", crowded(levels));
        assert!(crowded(levels - 1) > 0.006, "{shape:?}: {levels} levels are too many");
    }
}

#[test]
fn automatic_depth_ignores_coincident_rows() {
    let mut sample = PositionSample::default();
    (0..500_000).for_each(|row| sample.add([100.0 + 500.0 * f64::from(row % 2), 300.0]));
    assert_eq!(choose_levels(sample, &Case::default().geometry(), 40), 1);
}
