//! Keeps or drops items where a processor cannot predict which. Each is written in any case, and then overwritten.

#[inline(always)]
pub fn push_if<T: Copy>(items: &mut Vec<T>, item: T, is_kept: bool) {
    let length = items.len() + usize::from(is_kept);
    items.push(item);
    items.truncate(length);
}

#[inline(always)]
pub fn extend_if<T: Copy + Default>(
    items: &mut Vec<T>,
    offered: impl ExactSizeIterator<Item = T>,
    keeps: impl Fn(&T) -> bool,
) {
    let mut length = items.len();
    items.resize(length + offered.len(), T::default());
    let room = items.as_mut_slice();
    for item in offered {
        room[length] = item;
        length += usize::from(keeps(&item));
    }
    items.truncate(length);
}

/// As `Vec::retain_mut`.
#[inline(always)]
pub fn keep_if<T: Copy>(items: &mut Vec<T>, mut keeps: impl FnMut(&mut T) -> bool) {
    let (all, mut kept) = (items.as_mut_slice(), 0);
    for index in 0..all.len() {
        let mut item = all[index];
        let is_kept = keeps(&mut item);
        all[kept] = item;
        kept += usize::from(is_kept);
    }
    items.truncate(kept);
}
