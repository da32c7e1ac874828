//! What the user should know about the files.

use super::Files;
use crate::{
    Column,
    files::{gathering::name_files, origin::Origin},
};

impl Files {
    /// A note that many files share is given once.
    pub(super) fn notes_on_files(&self) -> Vec<String> {
        let mut files_by_note = Vec::<(&String, Vec<&str>)>::new();
        for table in self.files.iter().map(|file| &file.table) {
            for note in table.text().into_iter().flat_map(|text| &text.notes) {
                match files_by_note.iter_mut().find(|(known, _)| *known == note) {
                    Some((_, files)) => files.push(table.name()),
                    None => files_by_note.push((note, vec![table.name()])),
                }
            }
        }
        files_by_note
            .into_iter()
            .map(|(note, files)| format!("{}: {note}", name_files(files[0], files.len() - 1)))
            .collect()
    }

    pub(super) fn notes_on_absent_columns(&self) -> Vec<String> {
        let note = |(index, column): (usize, &Column)| {
            // A file without either axis only deletes rows, and needs no other columns.
            let with_rows =
                self.files.iter().filter(|file| !matches!(file.origins[..], [Origin::Absent, Origin::Absent, ..]));
            let mut lacking = with_rows.filter(|file| matches!(file.origins[index], Origin::Absent));
            let files = name_files(lacking.next()?.table.name(), lacking.count());
            Some(format!("{files}: there is no column {:?}, so its values are missing there", column.name))
        };
        self.columns.iter().enumerate().filter_map(note).collect()
    }
}
