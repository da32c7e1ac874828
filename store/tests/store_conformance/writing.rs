use std::collections::BTreeMap;

use ssv_layout::Rect;
use ssv_store::{
    BuildId, StageKey, Store,
    format::{BlockId, BlockKind, Layer, NewSegment, SegmentRole},
};
use ssv_testbed::{Citus, Home};

use crate::fixtures::*;

pub fn the_first_write_to_a_key_wins(home: &Home) {
    let (store, build) = open(home);
    check_staging(&*store, &build);
}

pub fn staging_alone_works_alike_and_keeps_what_came_before(home: &Home) {
    let ((store, build), earlier) = (open(home), StageKey { kind: 9, owner: 1, part: 2 });
    store.stage(&build, &[(earlier, vec![2])]).unwrap();
    store.stage_alone(&build);
    check_staging(&*store, &build);
    store
        .stage(&build, &[(StageKey { part: 3, ..earlier }, vec![3]), (StageKey { part: 1, ..earlier }, vec![1])])
        .unwrap();
    assert_eq!(store.staged_parts(&build, 9, 1).unwrap(), [(1, vec![1]), (2, vec![2]), (3, vec![3])]);
    store.unstage(&build, &[earlier]).unwrap();
    assert_eq!(store.staged(&build, earlier).unwrap(), None);
}

fn check_staging(store: &dyn Store, build: &BuildId) {
    let key = |owner, part| StageKey { kind: 3, owner, part };
    let large: Vec<u8> = (0..3_000_000u32).map(|byte| (byte % 251) as u8).collect();
    store.stage(build, &[(key(1, 10), large.clone()), (key(1, i64::MIN), vec![]), (key(2, 9), vec![2])]).unwrap();
    // Small and large writes take different ways into PostgreSQL.
    store.stage(build, &[(key(1, 10), vec![0; 100_000]), (key(1, 9), vec![1])]).unwrap();
    store.stage(build, &[(key(1, 9), vec![0])]).unwrap();
    assert!(store.staged_parts(build, 3, 1).unwrap() == [(i64::MIN, vec![]), (9, vec![1]), (10, large)]);
    assert_eq!(store.staged(build, key(2, 9)).unwrap(), Some(vec![2]));
    assert_eq!(store.staged(build, StageKey { kind: 4, ..key(2, 9) }).unwrap(), None);

    store.unstage(build, &[key(1, 10), key(2, 9), key(5, 5)]).unwrap();
    assert_eq!(store.staged_parts(build, 3, 1).unwrap().len(), 2);
    assert_eq!(store.staged_parts(build, 3, 2).unwrap(), []);
}

pub fn a_search_finds_exactly_the_blocks_of_its_layer_and_window(home: &Home) {
    let (store, build) = open(home);
    let segments = Vec::from_iter(0..11);
    store.create_index(&build).unwrap();
    finish(&*store, &build, &[], &segments);
    let snapshot = read_published(home);
    for kind in BlockKind::ALL {
        let search = |step: u32| {
            let min = [FAR + f64::from(step * 13 % 90), FAR + f64::from(step * 29 % 90)];
            let window = Rect { min, max: min.map(|edge| edge + f64::from(step % 4 * 15)) };
            check_search(&snapshot, &segments, Layer { kind, level: (step % 6) as u8 }, window)
        };
        assert!((0..30).map(search).sum::<usize>() > 10, "{kind:?}");
    }
    // A search of the partitions may come across the blocks of seams, and would hide a fault in finding those.
    let seams = Vec::from_iter(segments.iter().copied().filter(|id| segment(*id).role == SegmentRole::Seam));
    for level in 0..6 {
        let window = Rect { min: [FAR + 20.0; 2], max: [FAR + 80.0; 2] };
        let mut expected = snapshot.find(Layer::marks(level), window).unwrap();
        expected.retain(|block| seams.contains(&block.id.segment()));
        assert_eq!(snapshot.find_in(&seams, Layer::marks(level), window).unwrap(), expected);
    }
    assert!(snapshot.read(&[BlockId::new(3, 999)]).unwrap_err().to_string().contains("is missing"));
}

pub fn a_segment_written_twice_at_once_is_stored_once(home: &Home) {
    let (store, build) = open(home);
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let twin = ssv_store::open(&home.location).unwrap();
                twin.begin(&home.name, &build).unwrap();
                put_segments(&*twin, &build, &[4, 5]);
                twin.put_segment(&build, &NewSegment { blocks: Vec::new(), ..segment(6) }).unwrap();
            });
        }
    });
    assert_eq!(store.block_counts(&build).unwrap(), BTreeMap::from([4, 5].map(|id| (id, BLOCKS_PER_SEGMENT.into()))));
}

pub fn one_process_builds_at_a_time(home: &Home) {
    let [first, second] = [(); 2].map(|()| ssv_store::open(&home.location).unwrap());
    let lock = first.try_lock(&home.name).unwrap();
    assert!(lock.is_some() && second.try_lock(&home.name).unwrap().is_none());
    drop(lock);
    eventually(|| second.try_lock(&home.name).unwrap().is_some());
}

pub fn partitions_spread_evenly_and_need_no_coordinator() {
    let citus = Citus::start(&[]);
    let (store, build) = open(&Home { location: citus.url(), name: "plot".into() });
    let put = |id| store.put_segment(&build, &NewSegment { role: SegmentRole::Partition, ..segment(id) }).unwrap();
    put(0);
    citus.coordinator.stop();
    let segments = Vec::from_iter(0..6);
    segments.iter().copied().for_each(put);
    let blocks = segments.iter().flat_map(|id| segment(*id).blocks);
    let on_top = blocks.filter(|block| block.kind == BlockKind::Marks && block.first_level == 0).count();
    assert!(on_top >= segments.len());
    assert_eq!(store.search(&build, &segments, Layer::marks(0), EVERYWHERE).unwrap().len(), on_top);
    citus.coordinator.resume();
    assert_eq!(citus.rows_by_worker(&format!("ssv.blocks_{build}")), [120, 120]);

    store.create_index(&build).unwrap();
    let indexes = "SET citus.show_shards_for_app_name_prefixes = '*';
                   SELECT count(*) FROM pg_indexes WHERE indexdef ~ 'blocks_[0-9a-f]+_[0-9]+ USING gist'";
    citus.workers.iter().for_each(|worker| assert_eq!(worker.sql("postgres", indexes), "4"));
}
