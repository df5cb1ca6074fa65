//! The records that curves and paths share: their legs, and the keys that only inform.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::surface::curve::{Leg, Measured};
use crate::surface::flat::Side;
use crate::surface::topology::Topology;

#[derive(Serialize, Deserialize)]
pub(super) struct LegRecord {
    pub start: Side,
    pub crossings: Vec<Side>,
    pub end: Side,
    #[serde(default, deserialize_with = "if_readable")]
    pub vertex: Option<u32>,
    #[serde(default, deserialize_with = "if_readable", skip_serializing_if = "Option::is_none")]
    pub angles: Option<[f64; 2]>,
    #[serde(default, deserialize_with = "if_readable")]
    pub parameters: Option<Vec<f64>>,
}

/// Reads a key that only informs. A value of another shape counts as absent.
pub(super) fn if_readable<'de, D: serde::Deserializer<'de>, T: serde::de::DeserializeOwned + Default>(
    input: D,
) -> Result<T, D::Error> {
    Ok(serde_json::from_value(Value::deserialize(input)?).unwrap_or_default())
}

/// `angles` are those at the starts of the last legs. The first leg of a path has none.
pub(super) fn leg_records(
    topology: &Topology,
    legs: &[Leg],
    measured: &[Measured],
    angles: &[[f64; 2]],
) -> Vec<LegRecord> {
    let angles = std::iter::repeat_n(None, legs.len() - angles.len()).chain(angles.iter().map(Some));
    let record = |((leg, measured), angles): ((&Leg, &Measured), Option<&[f64; 2]>)| LegRecord {
        start: topology.place(leg.start),
        crossings: leg.crossings.iter().map(|&side| topology.place(side)).collect(),
        end: topology.place(leg.end),
        vertex: Some(topology.vertex(leg.start)),
        angles: angles.map(|angles| angles.map(|degrees| (degrees * 1e10).round() / 1e10)),
        parameters: Some(measured.parameters.iter().map(|parameter| parameter.mid()).collect()),
    };
    legs.iter().zip(measured).zip(angles).map(record).collect()
}

/// Whether the points have neither overflowed nor all been rounded to one.
pub(super) fn fits_doubles(points: &[[f64; 3]]) -> bool {
    points.as_flattened().iter().all(|x| x.is_finite()) && points.iter().any(|point| *point != points[0])
}
