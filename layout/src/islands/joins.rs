//! Decides the fates on islands from their close pairs. The result is what `fates` or `cells` would decide.

use std::hint::select_unpredictable;

use super::{Forecast, NEVER, neighbours::Pair};
use crate::{
    Geometry, ListedCluster, Placement, Rank,
    geometry::distance,
    sieving::{keep_if, push_if},
    zones::{Grid, Pass},
};

/// Two rows that are close, by their indexes. The `minor` is the less important, and may join the `major`.
#[derive(Clone, Copy)]
struct Link {
    minor: u32,
    major: u32,
}

pub struct Referee<'a> {
    geometry: &'a Geometry,
    rows: &'a [ListedCluster],
    /// By row, as the forecasts are.
    ranks: &'a [Rank],
    forecasts: &'a mut [Forecast],
    /// By index, the mark that a row has joined.
    joined: Vec<Option<u32>>,
    /// By index, whether a row's fate is still open in the present round.
    is_waiting: Vec<bool>,
}

impl<'a> Referee<'a> {
    pub fn new(
        geometry: &'a Geometry,
        rows: &'a [ListedCluster],
        ranks: &'a [Rank],
        forecasts: &'a mut [Forecast],
    ) -> Self {
        Self { geometry, rows, ranks, forecasts, joined: vec![None; rows.len()], is_waiting: vec![false; rows.len()] }
    }

    /// Decides a level and all below it, given the pairs that are close on that level.
    pub fn decide_from(mut self, level: u8, pairs: Vec<Pair>) {
        let link = |[a, b]: Pair| {
            let is_minor = self.rank_order(a) > self.rank_order(b);
            select_unpredictable(is_minor, Link { minor: a, major: b }, Link { minor: b, major: a })
        };
        let links = pairs.into_iter().map(link).collect();
        self.decide_deepest_first(level, links);
    }

    fn decide_deepest_first(&mut self, level: u8, mut links: Vec<Link>) {
        let geometry = self.geometry;
        if links.is_empty() {
            return;
        }
        if level == geometry.deepest() {
            self.run_pass(level, &mut links, ListedCluster::shares_pile_with);
        } else {
            let mut closer = links.clone();
            keep_if(&mut closer, |link| self.distance(*link, level + 1) < 1.0);
            self.decide_deepest_first(level + 1, closer);
        }
        if geometry.placement() == Placement::Grid {
            return self
                .run_pass(level, &mut links, |a, b| geometry.square(a.at, level) == geometry.square(b.at, level));
        }
        let grid = Grid::new(geometry, level);
        for pass in Pass::ALL {
            self.run_pass(level, &mut links, |a, b| {
                let zone = grid.zone(a.at, pass);
                zone.is_some() & (zone == grid.zone(b.at, pass))
            });
        }
    }

    /// Each row joins the nearest of the more important marks that it `meets`. It removes the links that it decides.
    fn run_pass(&mut self, level: u8, links: &mut Vec<Link>, meets: impl Fn(&ListedCluster, &ListedCluster) -> bool) {
        keep_if(links, |link| self.is_mark(link.minor) & self.is_mark(link.major));
        let mut open = Vec::with_capacity(links.len());
        keep_if(links, |link| {
            let do_meet = meets(&self.rows[link.minor as usize], &self.rows[link.major as usize]);
            push_if(&mut open, *link, do_meet);
            !do_meet
        });
        // A row's fate is certain once it has no open link to a more important row. So no sorting is needed.
        let (mut offers, mut waiting) = (Vec::with_capacity(open.len()), Vec::with_capacity(open.len()));
        while !open.is_empty() {
            waiting.extend(open.iter().map(|link| link.minor));
            waiting.iter().for_each(|index| self.is_waiting[*index as usize] = true);
            keep_if(&mut open, |link| {
                let (may_be_mark, is_waiting) = (self.is_mark(link.major), self.is_waiting[link.major as usize]);
                push_if(&mut offers, *link, may_be_mark & !is_waiting);
                may_be_mark & is_waiting
            });
            waiting.drain(..).for_each(|index| self.is_waiting[index as usize] = false);
            offers.drain(..).for_each(|link| self.join_unless_nearer_to_another(level, link));
        }
    }

    #[inline(always)]
    fn join_unless_nearer_to_another(&mut self, level: u8, link: Link) {
        let Link { minor, major } = link;
        // Of two marks that are equally near, the more important counts.
        let distance_then_rank = |major: u32| (self.distance(Link { minor, major }, level), self.rank_order(major));
        if self.joined[minor as usize].is_some_and(|earlier| distance_then_rank(earlier) < distance_then_rank(major)) {
            return;
        }
        self.joined[minor as usize] = Some(major);
        let [joiner, mark] = [minor, major].map(|index| self.rows[index as usize].row);
        for row in [joiner, mark] {
            let enters_on = &mut self.forecasts[row as usize].enters_on;
            *enters_on = level.max(*enters_on);
        }
        let forecast = &mut self.forecasts[joiner as usize];
        debug_assert!([NEVER, level].contains(&forecast.joins_on));
        (forecast.joins_on, forecast.mark) = (level, mark);
    }

    #[inline(always)]
    fn is_mark(&self, index: u32) -> bool {
        self.joined[index as usize].is_none()
    }

    #[inline(always)]
    fn distance(&self, Link { minor, major }: Link, level: u8) -> f64 {
        let in_spacings = |index: u32| self.geometry.in_spacings(self.rows[index as usize].at, level);
        distance(in_spacings(minor), in_spacings(major))
    }

    /// The least is the most important. Among equal ranks, that is the earliest row.
    #[inline(always)]
    fn rank_order(&self, index: u32) -> (u128, u32) {
        (self.ranks[self.rows[index as usize].row as usize].into(), index)
    }
}
