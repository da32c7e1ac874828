//! What every home of the store must do alike.

use std::{collections::BTreeMap, process::ExitCode, sync::Arc};

use ssv_layout::Rect;
use ssv_store::{
    BuildId, Error, StageKey, Store,
    format::{AxisPlan, Block, BlockId, BlockInfo, Blueprint, Field, Kind, LevelStats, Manifest, Scale, Skipped},
};
use ssv_testbed::{Citus, Home, run_on_every_home};

fn main() -> ExitCode {
    run_on_every_home(
        &[
            ("the_first_write_to_a_key_wins", the_first_write_to_a_key_wins),
            ("a_search_finds_exactly_the_blocks_in_the_window", a_search_finds_exactly_the_blocks_in_the_window),
            ("blocks_written_twice_at_once_are_stored_once", blocks_written_twice_at_once_are_stored_once),
            ("only_a_published_build_is_seen", only_a_published_build_is_seen),
            ("plots_do_not_disturb_each_other", plots_do_not_disturb_each_other),
            ("one_process_builds_at_a_time", one_process_builds_at_a_time),
        ],
        &[("partitions_spread_evenly_and_need_no_coordinator", partitions_spread_evenly_and_need_no_coordinator)],
    )
}

fn begin(store: &dyn Store, plot: &str, number: u32) -> BuildId {
    let build = format!("{:x}", xxhash_rust::xxh3::xxh3_64(format!("{plot}{number}").as_bytes())).parse().unwrap();
    store.begin(plot, &build).unwrap();
    build
}

fn open(home: &Home) -> (Arc<dyn Store>, BuildId) {
    let store = ssv_store::open(&home.location).unwrap();
    let build = begin(&*store, &home.name, 0);
    (store, build)
}

fn manifest(build: &BuildId) -> Manifest {
    let blueprint = Blueprint {
        rows: u64::MAX,
        skipped: Skipped::default(),
        fields: ["x", "y"]
            .map(|name| Field { name: name.into(), kind: Kind::Number, range: None, values: None })
            .into(),
        axes: [AxisPlan { scale: Scale::Log, extent: [0.1 + 0.2, 1e300] }; 2],
        importance: None,
        key: None,
        dimensions: Vec::new(),
        groups: Vec::new(),
        measures: Vec::new(),
        top_k: 0,
        boundary: None,
        levels: 5,
        zoom_factor: 2.0,
        viewport: [1000; 2],
        mark_size: [80; 2],
        theta: 1.0,
    };
    Manifest {
        build: build.clone(),
        spec: serde_json::json!({"query": "SELECT '\u{0}'; --"}),
        fingerprint: "f".into(),
        source_stamp: "s".into(),
        blueprint,
        level_stats: vec![LevelStats::default(); 5],
        partitions: 1,
        coverage: Vec::new(),
    }
}

/// Small boxes far from the origin, where 32-bit floats cannot tell them apart.
const FAR: f64 = 1e12;

fn blocks(node: u32) -> Vec<Block> {
    let block = |number: u32| {
        let min = [FAR + f64::from(number * 37 % 100), FAR + f64::from((number * 11 + node * 7) % 100)];
        let bounds = Rect { min, max: min.map(|edge| edge + f64::from(number % 9)) };
        let ranks = number.is_multiple_of(2).then_some([number.into(), u128::MAX]);
        let (first_level, data) = ((number % 4) as u8, vec![(node + number) as u8; number as usize * 500]);
        let info = BlockInfo { id: BlockId::new(node, number), bounds, ranks };
        Block { info, first_level, last_level: first_level + (number % 3) as u8, data }
    };
    (0..40).map(block).collect()
}

fn the_first_write_to_a_key_wins(home: &Home) {
    let (store, build) = open(home);
    let key = |owner, part| StageKey { kind: 3, owner, part };
    let large: Vec<u8> = (0..3_000_000u32).map(|byte| (byte % 251) as u8).collect();
    store.stage(&build, &[(key(1, 10), large.clone()), (key(1, i64::MIN), vec![]), (key(2, 9), vec![2])]).unwrap();
    store.stage(&build, &[(key(1, 10), vec![0]), (key(1, 9), vec![1])]).unwrap();
    assert!(store.staged_parts(&build, 3, 1).unwrap() == [(i64::MIN, vec![]), (9, vec![1]), (10, large)]);
    assert_eq!(store.staged(&build, key(2, 9)).unwrap(), Some(vec![2]));
    assert_eq!(store.staged(&build, StageKey { kind: 4, ..key(2, 9) }).unwrap(), None);

    store.unstage(&build, &[key(1, 10), key(2, 9), key(5, 5)]).unwrap();
    assert_eq!(store.staged_parts(&build, 3, 1).unwrap().len(), 2);
    assert_eq!(store.staged_parts(&build, 3, 2).unwrap(), []);
}

fn a_search_finds_exactly_the_blocks_in_the_window(home: &Home) {
    let (store, build) = open(home);
    let nodes: Vec<u32> = (0..11).collect();
    nodes.iter().for_each(|node| store.put_blocks(&build, *node, &blocks(*node)).unwrap());
    store.create_index(&build).unwrap();
    store.create_index(&build).unwrap();
    let all: Vec<Block> = nodes.iter().flat_map(|node| blocks(*node)).collect();
    let mut found_any = 0;
    for step in 0..60u32 {
        let (level, min) = ((step % 6) as u8, [FAR + f64::from(step * 13 % 90), FAR + f64::from(step * 29 % 90)]);
        let window = Rect { min, max: min.map(|edge| edge + f64::from(step % 4 * 10)) };
        let is_wanted = |block: &&Block| {
            (block.first_level..=block.last_level).contains(&level) && block.info.bounds.meets(&window)
        };
        let wanted: Vec<&Block> = all.iter().filter(is_wanted).collect();
        let found = store.find_blocks(&build, &nodes, level, window).unwrap();
        assert!(found.iter().eq(wanted.iter().map(|block| &block.info)), "level {level}, {window:?}");
        let backwards: Vec<BlockId> = found.iter().rev().map(|info| info.id).collect();
        assert!(store.read_blocks(&build, &backwards).unwrap().iter().eq(wanted.iter().rev().map(|block| &block.data)));
        found_any += found.len();
    }
    assert!(found_any > 100);
    assert!(store.read_blocks(&build, &[BlockId::new(3, 999)]).is_err());
}

fn blocks_written_twice_at_once_are_stored_once(home: &Home) {
    let (store, build) = open(home);
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let twin = ssv_store::open(&home.location).unwrap();
                twin.begin(&home.name, &build).unwrap();
                [4, 5].iter().for_each(|node| twin.put_blocks(&build, *node, &blocks(*node)).unwrap());
                twin.put_blocks(&build, 6, &[]).unwrap();
            });
        }
    });
    assert_eq!(store.block_counts(&build).unwrap(), BTreeMap::from([(4, 40), (5, 40)]));
}

fn only_a_published_build_is_seen(home: &Home) {
    let (store, first) = open(home);
    let plot = &home.name;
    assert_eq!(store.published(plot).unwrap(), None);
    assert!(matches!(store.manifest(&first), Err(Error::NoSuchBuild(_))));
    store.put_blocks(&first, 0, &blocks(0)).unwrap();
    store.publish(&manifest(&first)).unwrap();
    store.tidy(plot).unwrap();
    assert_eq!(store.manifest(&first).unwrap(), manifest(&first));

    let (cancelled, second) = (begin(&*store, plot, 1), begin(&*store, plot, 2));
    assert_eq!(store.published(plot).unwrap(), Some(first.clone()));
    assert_eq!(store.read_blocks(&first, &[BlockId::new(0, 1)]).unwrap(), [vec![1; 500]]);
    assert!(matches!(store.publish(&manifest(&cancelled)), Err(Error::NoSuchBuild(_))));

    store.publish(&manifest(&second)).unwrap();
    assert_eq!(store.published(plot).unwrap(), Some(second));
    store.tidy(plot).unwrap();
    assert_eq!(store.builds(plot).unwrap().len(), 1);
    assert!(store.read_blocks(&first, &[BlockId::new(0, 1)]).is_err());
}

fn plots_do_not_disturb_each_other(home: &Home) {
    let (store, unfinished) = open(home);
    let other_plot = "o'ther/\"plot\"; DROP TABLE builds; --";
    let other = begin(&*store, other_plot, 0);
    store.publish(&manifest(&other)).unwrap();
    store.tidy(other_plot).unwrap();
    assert_eq!(store.published(other_plot).unwrap(), Some(other));
    assert_eq!(store.published(&home.name).unwrap(), None);
    store.put_blocks(&unfinished, 0, &blocks(0)).unwrap();
}

fn one_process_builds_at_a_time(home: &Home) {
    let [first, second] = [(); 2].map(|()| ssv_store::open(&home.location).unwrap());
    let lock = first.try_lock(&home.name).unwrap();
    assert!(lock.is_some() && second.try_lock(&home.name).unwrap().is_none());
    drop(lock);
    let is_free = |_| {
        std::thread::sleep(std::time::Duration::from_millis(50));
        second.try_lock(&home.name).unwrap().is_some()
    };
    assert!((0..600).any(is_free));
}

fn partitions_spread_evenly_and_need_no_coordinator() {
    let citus = Citus::start(&[]);
    let (store, build) = open(&Home { location: citus.url(), name: "plot".into() });
    let nodes: Vec<u32> = (0..6).collect();
    store.put_blocks(&build, 0, &blocks(0)).unwrap();
    citus.coordinator.stop();
    nodes.iter().for_each(|node| store.put_blocks(&build, *node, &blocks(*node)).unwrap());
    assert_eq!(store.find_blocks(&build, &nodes, 0, Rect { min: [0.0; 2], max: [2.0 * FAR; 2] }).unwrap().len(), 60);
    citus.coordinator.resume();
    assert_eq!(citus.rows_by_worker(&format!("ssv.blocks_{build}")), [120, 120]);

    store.create_index(&build).unwrap();
    let indexes = "SET citus.show_shards_for_app_name_prefixes = '*';
                   SELECT count(*) FROM pg_indexes WHERE indexdef ~ 'blocks_[0-9a-f]+_[0-9]+ USING gist'";
    citus.workers.iter().for_each(|worker| assert_eq!(worker.sql("postgres", indexes), "4"));
}
