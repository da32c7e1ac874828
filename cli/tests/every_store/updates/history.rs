//! A random series of changes, and the rows that they leave.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
use serde_json::{Value, json};
use ssv_crds::Changes;

use super::likeness::Plot;

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// New rows all over the plane, or close together, or on one position, or after the last one.
    Scatter(usize),
    Nearby(usize),
    Stack(usize),
    Later(usize),
    /// A new row far outside.
    Beyond,
    NewCategory,
    /// The rows of one neighbourhood change places, each of them twice.
    MoveNearby,
    /// One row goes to the other side, and the best rows lose their importance.
    MoveFar,
    /// Some rows lose their position, and a skipped row gets one.
    Unplace,
    MoveAnyUnplaced,
    DeleteNearby,
    DeleteRepresentatives,
    DeleteCategory,
    DeleteAll,
}

pub struct History {
    random: SmallRng,
    rows: BTreeMap<u64, Value>,
    next_id: u64,
    /// The prices of scattered rows lie below this.
    width: f64,
}

impl History {
    pub fn new(seed: u64) -> Self {
        Self { random: SmallRng::seed_from_u64(seed), rows: BTreeMap::new(), next_id: 0, width: 100.0 }
    }

    pub fn spread_over(&mut self, width: f64) {
        self.width = width;
    }

    pub fn rows(&self) -> Vec<Value> {
        self.rows.values().cloned().collect()
    }

    pub fn random_steps(&mut self, count: usize) -> Vec<Step> {
        let steps = [Step::Nearby(4), Step::Nearby(70), Step::MoveNearby, Step::MoveFar, Step::DeleteNearby];
        (0..count).map(|_| *steps.choose(&mut self.random).unwrap()).collect()
    }

    /// Gives the plot a file with the step's changes, and returns what an update should say of them.
    pub fn take(&mut self, step: Step, plot: &Plot) -> Changes {
        let (before, changes) = (self.rows.clone(), self.changes(step, plot));
        let mut last_changes = BTreeMap::new();
        for change in &changes {
            let id = change["id"].as_u64().unwrap();
            last_changes.insert(id, change["gone"] == true);
            match change["gone"] == true {
                true => self.rows.remove(&id),
                false => self.rows.insert(id, change.clone()),
            };
        }
        plot.add_file(&changes);
        let count = |was_there, is_gone| {
            last_changes.iter().filter(|(id, gone)| before.contains_key(id) == was_there && **gone == is_gone).count()
                as u64
        };
        let (added, replaced, deleted) = (count(false, false), count(true, false), count(true, true));
        Changes { rows_read: changes.len() as u64, files_read: 1, added, replaced, deleted }
    }

    fn changes(&mut self, step: Step, plot: &Plot) -> Vec<Value> {
        let [price, quantity] = [self.width * self.random.random_range(0.1..0.8), self.random.random_range(5.0..500.0)];
        let (mut nearest, width) = (self.rows(), self.width);
        let distance = |row: &Value| {
            Some(
                (row["price"].as_f64()? - price).abs() / width
                    + (row["quantity"].as_f64()? / quantity).ln().abs() / 7.0,
            )
        };
        nearest.sort_by(|a, b| distance(a).unwrap_or(9.0).total_cmp(&distance(b).unwrap_or(9.0)));
        let near = |random: &mut SmallRng| {
            [price + width * random.random_range(0.0..0.03), quantity * random.random_range(1.0..1.2)]
        };
        let anywhere =
            |random: &mut SmallRng| [random.random_range(0.0..width), random.random_range(0.0..7.0f64).exp()];
        let with = |row: &Value, field: &str, value: Value| {
            let mut row = row.clone();
            row[field] = value;
            row
        };
        let deletion = |row: &Value| json!({"id": row["id"], "note": row["note"], "gone": true});
        match step {
            Step::Scatter(count) => self.new_rows(count, anywhere),
            Step::Nearby(count) => self.new_rows(count, near),
            Step::Stack(count) => self.new_rows(count, |_| [price, quantity]),
            Step::Later(count) => {
                self.width *= 1.03;
                self.new_rows(count, |random| [width * random.random_range(1.01..1.03), anywhere(random)[1]])
            }
            Step::Beyond => self.new_rows(1, |_| [width * 3.0, quantity]),
            Step::NewCategory => self.new_rows(3, near).iter().map(|row| with(row, "day", json!("Sat"))).collect(),
            Step::MoveNearby => {
                let twice = nearest[..8].iter().chain(&nearest[..8]);
                twice.map(|row| with(row, "price", json!(near(&mut self.random)[0]))).collect()
            }
            Step::MoveFar => {
                let best = nearest.iter().max_by_key(|row| row["score"].as_i64()).unwrap();
                vec![with(&nearest[0], "price", json!(width * 0.9 - price)), with(best, "score", Value::Null)]
            }
            Step::Unplace => {
                let (missing, zero) = (nearest[..3].iter(), nearest[3..5].iter());
                let missing = missing.map(|row| with(row, "price", Value::Null));
                missing.chain(zero.map(|row| with(row, "quantity", json!(0)))).collect()
            }
            Step::MoveAnyUnplaced => {
                let is_unplaced = |row: &&Value| row["price"].as_f64().is_none_or(|price| price > width * 0.9);
                let unplaced = Vec::from_iter(nearest.iter().rev().filter(is_unplaced));
                vec![with(unplaced[0], "price", json!(price)), deletion(unplaced[1])]
            }
            // A key that was never there deletes nothing.
            Step::DeleteNearby => {
                nearest[..30].iter().chain([&json!({"id": 1_000_000, "note": "none"})]).map(deletion).collect()
            }
            Step::DeleteRepresentatives => plot.top_marks().iter().take(2).map(|mark| deletion(&mark["row"])).collect(),
            Step::DeleteCategory => {
                nearest.iter().filter(|row| row["day"] == "Sat" || **row == nearest[0]).map(deletion).collect()
            }
            Step::DeleteAll => nearest.iter().map(deletion).collect(),
        }
    }

    fn new_rows(&mut self, count: usize, position: impl Fn(&mut SmallRng) -> [f64; 2]) -> Vec<Value> {
        let ids = self.next_id..self.next_id + count as u64;
        self.next_id = ids.end;
        let random = &mut self.random;
        let new_row = |id| {
            let ([price, quantity], day) =
                (position(random), ["Mon", "Mon", "Mon", "Tue", "Tue", "Wed"].choose(random));
            let (score, tip) = (random.random_range(-50..50), f64::from(random.random_range(0..500) * 2 + 1) / 8.0);
            let mut sometimes = |value: Value| if random.random_bool(0.1) { Value::Null } else { value };
            json!({
                "id": id, "price": price, "quantity": quantity, "score": sometimes(score.into()), "day": sometimes(json!(day)),
                "tip": sometimes(tip.into()), "note": format!("Note {id}"), "gone": false,
            })
        };
        ids.map(new_row).collect()
    }
}
