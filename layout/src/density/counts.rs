//! Counts of rows that take four bytes each. A window has millions, and hardly any needs more.

use std::collections::HashMap;

#[derive(Default)]
pub struct Counts {
    /// Zero only where the count is.
    narrow: Vec<u32>,
    /// What did not fit there, by index.
    excess: HashMap<usize, u64>,
}

impl Counts {
    pub fn zeros(length: usize) -> Self {
        Self { narrow: vec![0; length], ..Self::default() }
    }

    pub fn with_capacity(length: usize) -> Self {
        Self { narrow: Vec::with_capacity(length), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.narrow.len()
    }

    /// Returns its index.
    #[inline]
    pub fn push(&mut self, count: u64) -> usize {
        let index = self.narrow.len();
        self.narrow.push(0);
        self.add(index, count);
        index
    }

    #[inline(always)]
    pub fn add(&mut self, index: usize, count: u64) {
        let sum = u64::from(self.narrow[index]) + count;
        match u32::try_from(sum) {
            Ok(sum) => self.narrow[index] = sum,
            Err(_) => self.overflow(index, sum),
        }
    }

    #[cold]
    fn overflow(&mut self, index: usize, sum: u64) {
        self.narrow[index] = 1;
        *self.excess.entry(index).or_default() += sum - 1;
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> u64 {
        let excess = if self.excess.is_empty() { None } else { self.excess.get(&index) };
        u64::from(self.narrow[index]) + excess.unwrap_or(&0)
    }

    /// Visits the index of each count that is not zero. That is hard for the processor to predict, so 64 of them are
    /// first tested without a branch.
    #[inline]
    pub fn for_each_occupied<E>(&self, mut visit: impl FnMut(usize) -> Result<(), E>) -> Result<(), E> {
        for (batch, counts) in self.narrow.chunks(64).enumerate() {
            let mut occupied = counts.iter().rev().fold(0u64, |bits, count| bits << 1 | u64::from(*count > 0));
            while occupied != 0 {
                visit(batch * 64 + occupied.trailing_zeros() as usize)?;
                occupied &= occupied - 1;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_beyond_32_bits_stay_exact() {
        let mut counts = Counts::zeros(2);
        (0..6).for_each(|_| counts.add(1, 1 << 31));
        let pushed = counts.push(1 << 32);
        let mut found = Vec::new();
        let visited = counts.for_each_occupied(|index| {
            found.push((index, counts.get(index)));
            Ok::<(), ()>(())
        });
        assert_eq!((visited, found), (Ok(()), vec![(1, 3 << 32), (pushed, 1 << 32)]));
    }
}
