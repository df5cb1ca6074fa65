//! The JSON of a result, key by key.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::legs::{LegRecord, if_readable};
use super::paths::{DistanceRecord, PathRecord};
use super::unfolding::UnfoldingRecord;
use crate::search::Kind;
use crate::surface::curve::Method;
use crate::surface::flat::Side;

/// Version 2 adds `real_root` and `cos_turn` to the numbers. A file has the lower version unless it needs them.
pub(super) const FORMATS: [&str; 2] = ["qgc-curves/1", "qgc-curves/2"];

/// Keys that only inform are read as any JSON value, so that another writer's use of the same name does no harm.
#[derive(Serialize, Deserialize)]
pub(super) struct Document {
    pub format: String,
    #[serde(default, skip_serializing_if = "Value::is_null")]
    pub source: Value,
    pub surface: SurfaceRecord,
    pub curves: Vec<CurveRecord>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    pub among: Option<QueryRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub paths: Option<Vec<PathRecord>>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "std::ops::Not::not")]
    pub farthest: bool,
    /// One of the corners at the vertex that `distances` are measured from.
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    pub from: Option<Side>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub distances: Option<Vec<DistanceRecord>>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    pub outline: Option<Vec<[f64; 2]>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unfolding: Option<UnfoldingRecord>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct QueryRecord {
    pub kind: Kind,
    /// One of the vertex's corners.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub through: Option<Side>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SurfaceRecord {
    #[serde(rename = "let", skip_serializing_if = "Vec::is_empty")]
    pub definitions: Vec<(String, String)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub vertices: Vec<[String; 3]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub faces: Vec<Vec<u32>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub polygons: Vec<Vec<[String; 2]>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub glue: Vec<[Side; 2]>,
    #[serde(deserialize_with = "if_readable", skip_serializing_if = "Vec::is_empty")]
    pub polygon_vertices: Vec<Vec<u32>>,
    #[serde(deserialize_with = "if_readable")]
    pub input_vertices: Vec<Option<u32>>,
    #[serde(deserialize_with = "if_readable")]
    pub input_faces: Vec<u32>,
    #[serde(deserialize_with = "if_readable", skip_serializing_if = "Vec::is_empty")]
    pub input_names: Vec<String>,
    #[serde(skip)]
    pub is_in_radicals: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct CurveRecord {
    pub length: String,
    pub simple: Option<bool>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    pub width: Option<String>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    pub proved_shortest: Option<bool>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    pub class_size: Option<u64>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    pub method: Option<Method>,
    pub legs: Vec<LegRecord>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    pub points: Option<Vec<[f64; 3]>>,
}
