//! Parquet and Arrow.

use std::sync::Arc;

use arrow_array::{types::Int32Type, *};
use arrow_ipc::{
    Block,
    reader::read_footer_length,
    root_as_footer,
    writer::{FileWriter, StreamWriter},
};
use parquet::{arrow::ArrowWriter, file::properties::WriterProperties};
use serde_json::json;

use crate::{table, with_file};

pub fn parquet(batch: &RecordBatch, rows_per_group: usize) -> Vec<u8> {
    let properties = WriterProperties::builder().set_max_row_group_row_count(Some(rows_per_group)).build();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

pub fn arrow_file(batch: &RecordBatch) -> Vec<u8> {
    let mut writer = FileWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

fn arrow_stream(batch: &RecordBatch) -> Vec<u8> {
    let mut writer = StreamWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

fn every_type() -> RecordBatch {
    let columns: [(&str, ArrayRef); 10] = [
        ("list", Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>([Some([Some(1), Some(2)]), None]))),
        ("b", Arc::new(Float32Array::from(vec![0.5, -2.0]))),
        ("a", Arc::new(Int8Array::from(vec![1, 2]))),
        ("big", Arc::new(UInt64Array::from(vec![Some(u64::MAX), None]))),
        ("price", Arc::new(Decimal128Array::from(vec![1999, 500]).with_precision_and_scale(10, 2).unwrap())),
        ("day", Arc::new(Date32Array::from(vec![1, -1]))),
        ("at", Arc::new(TimestampMicrosecondArray::from(vec![1500, 0]).with_timezone("America/New_York"))),
        ("kind", Arc::new([Some("x"), None].into_iter().collect::<DictionaryArray<Int32Type>>())),
        ("wait", Arc::new(DurationMillisecondArray::from(vec![1500, 0]))),
        ("written", Arc::new(StringArray::from(vec!["31.01.1970", "n/a"]))),
    ];
    RecordBatch::try_from_iter(columns).unwrap()
}

#[test]
fn each_type_arrives_with_its_value_from_each_format() {
    let fields = ["a", "b", "big", "price", "day", "at", "kind", "wait", "list", "written"];
    let expected = json!([
        [1, 0.5, u64::MAX, 19.99, 86_400_000, 1.5, "x", 1.5, "[1, 2]", 30 * 86_400_000i64],
        [2, -2, null, 5, -86_400_000, 0, null, 0, null, null],
    ]);
    for contents in [parquet(&every_type(), 1), arrow_file(&every_type()), arrow_stream(&every_type())] {
        let project = with_file("data", contents, json!({"columns": [{"field": "written", "type": "time"}]}), &fields);
        assert_eq!(table(&project.serve(&[]), &fields), expected);
    }
}

#[test]
fn a_declared_type_that_does_not_fit_is_refused() {
    let parse = json!({"columns": [{"field": "kind", "type": "number"}]});
    with_file("data", parquet(&every_type(), 9), parse, &["kind"]).build(&[]).refused(&["\"kind\" has \"x\""]);
}

#[test]
fn a_damaged_file_is_named() {
    for whole in [parquet(&every_type(), 9), arrow_file(&every_type())] {
        let project = with_file("broken.bin", &whole[..whole.len() / 2], json!({}), &[]);
        project.build(&[]).refused(&["spec.data.files: broken.bin"]);
    }
}

#[test]
fn damage_that_the_reader_does_not_expect_is_an_error_and_no_panic() {
    let mut file = arrow_file(&every_type());
    let (body, trailer) = file.split_last_chunk().unwrap();
    let footer = root_as_footer(&body[body.len() - read_footer_length(*trailer).unwrap()..]).unwrap();
    let Block(entry) = footer.recordBatches().unwrap().get(0);
    // The entry ends with the batch's length, which this makes negative.
    let end = file.windows(entry.len()).rposition(|bytes| bytes == entry).unwrap() + entry.len();
    file[end - 1] = 0xff;
    let run = with_file("broken.bin", file, json!({}), &[]).build(&[]);
    assert!(!run.stderr.contains("panicked"), "{run:?}");
    run.refused(&["spec.data.files: broken.bin: the file is damaged"]);
}
