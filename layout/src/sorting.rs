//! Sorts by radix, which for many numbers takes a third of the instructions that comparing them does.

/// Fewer items than this are sorted by comparing them.
const FEW: usize = 256;

/// With more buckets, writing to all of them at once would miss the cache.
const MOST_BUCKET_BITS: u32 = 12;

/// Sorts as `sort_unstable` does. An item with a smaller `word` must be the smaller item.
pub fn sort_by_word<T: Copy + Ord>(items: &mut [T], word: impl Fn(&T) -> u64 + Copy) {
    if items.len() < FEW {
        return items.sort_unstable();
    }
    sort_with(items, &mut items.to_vec(), word);
}

/// Deals the items to buckets by the first bits in which their words differ. `copy` holds the same items.
fn sort_with<T: Copy + Ord>(items: &mut [T], copy: &mut [T], word: impl Fn(&T) -> u64 + Copy) {
    let (least, greatest) =
        copy.iter().map(word).fold((u64::MAX, 0), |(low, high), each| (low.min(each), high.max(each)));
    let Some(highest_bit) = (greatest - least).checked_ilog2() else { return items.sort_unstable() };
    let shift = (highest_bit + 1).saturating_sub((items.len().ilog2() + 1).min(MOST_BUCKET_BITS));
    let bucket = |item: &T| ((word(item) - least) >> shift) as usize;

    let mut places = vec![0u32; ((greatest - least) >> shift) as usize + 1];
    copy.iter().for_each(|item| places[bucket(item)] += 1);
    let mut total = 0;
    for place in &mut places {
        total += std::mem::replace(place, total);
    }
    for item in copy.iter() {
        let place = &mut places[bucket(item)];
        items[*place as usize] = *item;
        *place += 1;
    }
    // Each place has moved on to the end of its bucket.
    let mut start = 0;
    for end in places.into_iter().map(|end| end as usize) {
        match &mut items[start..end] {
            [] | [_] => {}
            [a, b] => (*a, *b) = (T::min(*a, *b), T::max(*a, *b)),
            bucket if bucket.len() < FEW => bucket.sort_unstable(),
            bucket => {
                let copy = &mut copy[..bucket.len()];
                copy.copy_from_slice(bucket);
                sort_with(bucket, copy, word);
            }
        }
        start = end;
    }
}

/// Keeps one of each run of equal items, and returns how many those are.
#[inline]
pub fn move_distinct_to_front<T: Copy + PartialEq>(items: &mut [T]) -> usize {
    let mut distinct = items.len().min(1);
    for next in 1..items.len() {
        items[distinct] = items[next];
        distinct += usize::from(items[distinct] != items[distinct - 1]);
    }
    distinct
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_sorts_as_comparing_does_whatever_the_spread() {
        let scramble = |index: u64| index.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let spreads: [fn(u64) -> u64; 5] = [
            |word| word,
            |word| word >> (word % 64),
            |word| word % 3,
            |_| 7,
            |word| (word & (1 << 63)) | (word % 5000),
        ];
        for (spread, length) in
            spreads.into_iter().flat_map(|spread| [0, 3, FEW, 30_000].map(|length| (spread, length)))
        {
            let mut items = Vec::from_iter((0..length as u64).map(|index| (spread(scramble(index)), scramble(!index))));
            let mut expected = items.clone();
            expected.sort_unstable();
            sort_by_word(&mut items, |item| item.0);
            assert!(items == expected, "{length} items");
        }
    }
}
