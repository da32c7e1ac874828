//! Parquet and Arrow.

use std::{collections::HashMap, sync::Arc};

use arrow_array::{types::Int32Type, *};
use arrow_ipc::{
    Block,
    reader::read_footer_length,
    root_as_footer,
    writer::{FileWriter, StreamWriter},
};
use arrow_schema::{DataType, Field, Schema};
use parquet::{
    arrow::{ArrowWriter, add_encoded_arrow_schema_to_metadata, arrow_writer::ArrowWriterOptions},
    data_type::{DoubleType, Int96, Int96Type},
    file::{properties::WriterProperties, writer::SerializedFileWriter},
    schema::parser::parse_message_type,
};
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
fn a_missing_number_matches_by_value() {
    let a: ArrayRef = Arc::new(Float32Array::from(vec![1.0, -9999.9, 3.0]));
    let b: ArrayRef = Arc::new(Int16Array::from(vec![1, 2, -1]));
    let file = parquet(&RecordBatch::try_from_iter([("a", a), ("b", b)]).unwrap(), 9);
    let project = with_file("data", file, json!({"missing": ["-9999.9", "-1.0"]}), &[]);
    assert_eq!(table(&project.serve(&[]), &["a", "b"]), json!([[1, 1]]));
}

#[test]
fn the_times_of_spark_keep_their_dates_in_any_century() {
    const JULIAN_DAY_OF_1970: i64 = 2_440_588;
    let schema = Arc::new(parse_message_type("message m { required int96 a; required double b; }").unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut times = group.next_column().unwrap().unwrap();
    let days_since_1970 = [-135_140, 2_932_896].map(|days| Int96::from(vec![0, 0, (JULIAN_DAY_OF_1970 + days) as u32]));
    times.typed::<Int96Type>().write_batch(&days_since_1970, None, None).unwrap();
    times.close().unwrap();
    let mut numbers = group.next_column().unwrap().unwrap();
    numbers.typed::<DoubleType>().write_batch(&[1.0, 2.0], None, None).unwrap();
    numbers.close().unwrap();
    group.close().unwrap();
    let csv = with_file("data", writer.into_inner().unwrap(), json!({}), &[]).run(&["export", "plot.yaml"]).succeeded();
    assert!(csv.contains("1600-01-01T00:00:00Z") && csv.contains("9999-12-31T00:00:00Z"), "{csv}");
}

#[test]
fn a_period_of_pandas_is_its_start_and_a_zone_within_a_struct_does_no_harm() {
    let extension = [("ARROW:extension:name", "pandas.period"), ("ARROW:extension:metadata", r#"{"freq": "M"}"#)];
    let extension: HashMap<String, String> = extension.map(|(key, value)| (key.into(), value.into())).into();
    let time = TimestampSecondArray::from(vec![0]).with_timezone("Europe/Paris");
    let nested = StructArray::try_from(vec![("at", Arc::new(time) as ArrayRef)]).unwrap();
    let fields = vec![
        Field::new("a", DataType::Int64, false).with_metadata(extension),
        Field::new("b", DataType::Int64, false),
        Field::new("meta", nested.data_type().clone(), false),
    ];
    let months: ArrayRef = Arc::new(Int64Array::from(vec![648]));
    let batch =
        RecordBatch::try_new(Arc::new(Schema::new(fields)), vec![months.clone(), months, Arc::new(nested)]).unwrap();
    let csv = with_file("data", parquet(&batch, 9), json!({}), &["meta"]).run(&["export", "plot.yaml"]).succeeded();
    assert!(csv.contains("2024-01-01T00:00:00Z,648,"), "{csv}");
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

#[test]
fn categoricals_of_booleans_and_decimals_are_read_as_pandas_writes_them() {
    let columns: [(&str, ArrayRef); 4] = [
        ("a", Arc::new(Int8Array::from(vec![1, 2]))),
        ("b", Arc::new(Int8Array::from(vec![3, 4]))),
        ("paid", Arc::new(BooleanArray::from(vec![true, false]))),
        ("price", Arc::new(Decimal128Array::from(vec![1999, 500]).with_precision_and_scale(30, 2).unwrap())),
    ];
    let (batch, mut properties) = (RecordBatch::try_from_iter(columns).unwrap(), WriterProperties::default());
    let as_dictionary = |field: &Arc<Field>| {
        Field::new_dictionary(field.name(), DataType::Int8, field.data_type().clone(), field.is_nullable())
    };
    let declared = Schema::new(Vec::from_iter(batch.schema().fields().iter().map(as_dictionary)));
    add_encoded_arrow_schema_to_metadata(&declared, &mut properties);
    let options = ArrowWriterOptions::new().with_properties(properties).with_skip_arrow_metadata(true);
    let mut writer = ArrowWriter::try_new_with_options(Vec::new(), batch.schema(), options).unwrap();
    writer.write(&batch).unwrap();
    let fields = ["a", "paid", "price"];
    let project = with_file("data.parquet", writer.into_inner().unwrap(), json!({}), &fields);
    assert_eq!(table(&project.serve(&[]), &fields), json!([[1, true, 19.99], [2, false, 5]]));
}
