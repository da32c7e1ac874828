//! Finds how to read a text file or a workbook: its encoding, its syntax and the names of its columns.

use std::io;

use encoding_rs::{Encoding, UTF_8};
use ssv_crds::{Format, Text};

use super::{
    csv::{self, Writer},
    decoding::{self, Decoded, Guess, STRAY},
    examination::{self, Examined},
    feed::Strays,
    file::{Syntax, TextFile},
    json::{self, Grid, Shape},
    ranges::Findings,
    record::Stop,
    sheet::SheetWriter,
    workbook::Workbook,
};
use crate::{
    Cure, Result,
    cells::Rules,
    columns::{self, is_among},
    files::{
        bytes::{Input, spool},
        origin::Request,
    },
};

/// `fields` are the columns that the spec names, x and y first.
pub fn open_text(input: &Input, format: Format, rules: &Rules, fields: &[&Text]) -> Result<TextFile> {
    let encoding = decoding::initial_encoding(input, rules.parse.encoding.as_deref())?;
    let file = open_in(input, encoding, format, rules, fields).map_err(|stop| stop.explain(input, encoding, None))?;
    if !file.names.iter().any(|name| name.contains(STRAY)) {
        return Ok(file);
    }
    let guess = file.may_guess_encoding(rules).then(|| decoding::guess_code_page(input)).transpose()?;
    if let Some(Guess::Convincing(code_page)) = guess {
        return open_again(&file, code_page, rules, fields);
    }
    if !fields.iter().all(|field| is_among(field, &file.names)) {
        return Err(Stop::Undecodable { line: file.header_line() }.explain(input, encoding, guess));
    }
    Ok(file)
}

fn open_again(file: &TextFile, code_page: &'static Encoding, rules: &Rules, fields: &[&Text]) -> Result<TextFile> {
    let opened = open_in(&file.input, code_page, file.format(), rules, fields);
    let mut opened = opened.map_err(|stop| stop.explain(&file.input, code_page, None))?;
    opened.note_encoding();
    opened.cut(file.range_bytes.unwrap_or(u64::MAX))?;
    Ok(opened)
}

/// Examines all cells, and starts again if that shows another encoding or quoting than the first lines did.
///
/// With `lets_strays_pass`, bytes that fit no encoding are reported and are no error. `found` has the findings of any
/// ranges that were read before.
pub fn examine(
    file: &mut TextFile,
    request: &Request,
    fields: &[&Text],
    lets_strays_pass: bool,
    mut found: &[Option<Findings>],
) -> Result<Examined> {
    let (mut guess, mut strays) = (None, Strays::Stop);
    loop {
        match examination::examine(file, request, strays, std::mem::take(&mut found)) {
            Ok(mut examined) => {
                file.notes.append(&mut examined.notes);
                return Ok(examined);
            }
            Err(Stop::Undecodable { .. }) if guess.is_none() && file.may_guess_encoding(request.rules) => {
                guess = Some(decoding::guess_code_page(&file.input)?);
                if let Some(Guess::Convincing(code_page)) = guess {
                    *file = open_again(file, code_page, request.rules, fields)?;
                }
            }
            Err(Stop::Undecodable { .. }) if lets_strays_pass => strays = Strays::AreMissing,
            Err(Stop::Malformed { cure: Some(Cure::NoQuoting), .. }) if file.stop_quoting(request.rules) => {}
            Err(stop) => return Err(stop.explain(&file.input, file.encoding, guess)),
        }
    }
}

fn open_in(
    input: &Input,
    encoding: &'static Encoding,
    format: Format,
    rules: &Rules,
    fields: &[&Text],
) -> Result<TextFile, Stop> {
    let text = || Decoded::open(input, encoding);
    if format != Format::Json {
        return Ok(TextFile::of_csv(input.clone(), encoding, csv::find(text()?, Writer::Unknown, rules, fields)?));
    }
    match json::find(text()?, &fields[..fields.len().min(2)])? {
        Shape::Objects(objects) => {
            let (names, notes) = (json::keys(text()?, &objects, fields)?, Vec::from_iter(objects.note.clone()));
            Ok(TextFile {
                input: input.clone(),
                encoding,
                names,
                notes,
                syntax: Syntax::Json(objects),
                range_bytes: None,
            })
        }
        Shape::Grid(grid) => {
            let writer = if grid.has_header() { Writer::SheetWithHeader } else { Writer::Sheet };
            let sheet = convert_grid(input, encoding, &grid)?;
            let found = csv::find(Decoded::open(&sheet, UTF_8)?, writer, rules, fields)?;
            Ok(TextFile::of_csv(sheet, UTF_8, found))
        }
    }
}

fn convert_grid(input: &Input, encoding: &'static Encoding, grid: &Grid) -> Result<Input, Stop> {
    let mut outcome = Ok(());
    let file = spool::write(input.allowance(), |file: &mut dyn io::Write| {
        outcome = grid.write(|| Decoded::open(input, encoding), &mut SheetWriter::new(file));
        Ok(())
    });
    outcome?;
    Ok(input.converted(file)?)
}

/// The first sheet that has both axes, or without a spec the first that has two columns of numbers or times.
pub fn open_workbook(input: &Input, rules: &Rules, fields: &[&Text]) -> Result<TextFile> {
    let mut workbook = Workbook::open(input)?;
    let names = workbook.candidates(rules.parse.sheet.as_ref())?;
    let mut chosen = None;
    for name in &names {
        let sheet = workbook.convert(name)?;
        if sheet.size == 0 {
            continue;
        }
        let found = csv::find(Decoded::open(&sheet, UTF_8)?, Writer::Sheet, rules, fields);
        let found = found.map_err(|stop| stop.explain(input, UTF_8, None))?;
        let is_suitable = match fields {
            [x, y, ..] => is_among(x, &found.names) && is_among(y, &found.names),
            _ => found.typed_columns >= 2,
        };
        if is_suitable || chosen.is_none() {
            chosen = Some((name, TextFile::of_csv(sheet, UTF_8, found)));
        }
        if is_suitable {
            break;
        }
    }
    let (name, mut file) = chosen.ok_or_else(|| input.fault("the workbook is empty"))?;
    if names.len() > 1 {
        let others = columns::list(names.iter().filter(|other| *other != name));
        file.notes.insert(0, format!("the sheet {name:?} is read, and not {others} (spec.data.parse.sheet)"));
    }
    Ok(file)
}
