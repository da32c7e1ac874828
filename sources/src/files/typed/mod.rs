//! Parquet and Arrow files, whose columns have types of their own.
//!
//! `parquet` and `ipc` give batches of Arrow arrays, and `batches` sends on their rows. `nested` finds the members of
//! structs, lists and maps, `values` converts an array's values, and `periods` those of pandas' periods. `geo` reads
//! what a file declares about its geometries.

mod batches;
mod geo;
mod ipc;
mod nested;
mod parquet;
mod periods;
mod values;

use arrow_schema::SchemaRef;
use ssv_crds::Format;

use self::{batches::Emitter, parquet::Part};
use super::{
    bytes::{Input, Place},
    damage::without_panic,
    origin::{Origin, Request},
};
use crate::{
    Column, Result, RowSink,
    cells::{Coercion, Reading, Storage},
    inside::{CoordinateSystem, ListedMember},
};

pub struct TypedFile {
    input: Input,
    schema: SchemaRef,
    /// For each column, the system that its geometries are in, unless that is degrees.
    pub coordinate_systems: Vec<Option<CoordinateSystem>>,
    /// None for an Arrow file, which is one unit of unknown length.
    parts: Option<Vec<Part>>,
}

impl TypedFile {
    pub fn open(input: Input, format: Format) -> Result<Self> {
        without_panic(&input.clone(), || {
            let (schema, parts, declared) = match format {
                Format::Parquet => {
                    let file = parquet::ParquetFile::open(&input)?;
                    (file.schema(), Some(file.parts()), file.declared_geometry())
                }
                _ => (ipc::open(&input)?.schema(), None, geo::Declared::default()),
            };
            let schema = declared.mark_points(&schema);
            Ok(Self { coordinate_systems: declared.coordinate_systems(&schema), input, schema, parts })
        })
    }

    pub fn names(&self) -> Vec<String> {
        self.schema.fields().iter().map(|field| field.name().clone()).collect()
    }

    /// The members that the schema shows, such as `umap.x`.
    pub fn member_names(&self) -> Vec<ListedMember> {
        self.schema.fields().iter().flat_map(|field| nested::member_names(field)).collect()
    }

    pub fn units(&self) -> usize {
        self.parts.as_ref().map_or(1, Vec::len)
    }

    pub fn rows(&self) -> Option<u64> {
        Some(self.parts.as_ref()?.last()?.rows.end)
    }

    pub fn rows_before(&self, unit: usize) -> u64 {
        self.parts.as_ref().map_or(0, |parts| parts[unit].rows.start)
    }

    /// How each kept column is held. Fails for a member that the schema rules out.
    pub fn storage(&self, columns: &[Column], origins: &[Origin]) -> Result<Vec<Storage>> {
        let storage = |(column, origin): (&Column, &Origin)| {
            let Some(location) = origin.location() else { return Ok(Storage::Other) };
            let route = nested::route(self.schema.field(location.index), &location.member);
            let refuse = |cause| crate::Error::input(&column.path, format!("{}: {cause}", self.input.name));
            route.map(|route| route.storage()).map_err(refuse)
        };
        columns.iter().zip(origins).map(storage).collect()
    }

    /// Only for a local Parquet file of several parts. Any other file would have to be downloaded or unpacked for it.
    pub fn read_ahead(&self, unit: usize, origins: &[Origin]) -> Result<()> {
        let (Some(parts @ [_, _, ..]), Place::Local(_)) = (self.parts.as_deref(), &self.input.place) else {
            return Ok(());
        };
        let columns = Vec::from_iter(origins.iter().filter_map(Origin::location).map(|location| location.index));
        without_panic(&self.input, || {
            parquet::ParquetFile::open(&self.input)?.read_ahead(&parts[unit], &columns);
            Ok(())
        })
    }

    /// `readings` are for the values that come from the names of folders.
    pub fn read(&self, unit: usize, request: &Request, readings: &[Reading], sink: &mut dyn RowSink) -> Result<()> {
        let storage = self.storage(request.columns, request.origins)?;
        let mut emitter = Emitter::new(&self.input, &self.schema, request, readings)?;
        let read = |sink: &mut dyn RowSink| match &self.parts {
            Some(parts) => parquet::ParquetFile::open(&self.input)?.read(&parts[unit], &mut emitter, sink),
            None => ipc::read(&self.input, &mut emitter, sink),
        };
        without_panic(&self.input, || Coercion::around(request.columns, &storage, request.rules, sink, read))?;
        emitter.notes().iter().for_each(|note| sink.note(note));
        Ok(())
    }
}
