//! glTF 2.0, as JSON or in its binary wrapper GLB: the triangles of the default scene, placed by their nodes.
//!
//! The document is read with serde and not with the `gltf` crate, which rounds transforms to single precision.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::binary::{Bytes, Primitive};
use super::placement::{MAX_SCENE_ITEMS, Mesh, Placement};
use super::soup::{Position, Read, ReadError, Soup, triangle_strip};
use crate::formats::read_bytes;
use crate::formats::text::{decode, quoted};
use crate::real::{Budget, Real};

/// Extensions without which the geometry cannot be found.
const UNREAD_EXTENSIONS: [&str; 4] =
    ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression", "EXT_mesh_gpu_instancing"];

/// The modes of a primitive that have faces.
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

/// A number as it is written, so that it can be read exactly.
type Number = Box<RawValue>;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Document {
    extensions_required: Vec<String>,
    extensions_used: Vec<String>,
    scene: usize,
    scenes: Vec<Scene>,
    nodes: Vec<Node>,
    meshes: Vec<MeshRecord>,
    accessors: Vec<Accessor>,
    buffer_views: Vec<View>,
    buffers: Vec<Buffer>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Scene {
    nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Node {
    children: Vec<usize>,
    mesh: Option<usize>,
    skin: Option<usize>,
    matrix: Option<[Number; 16]>,
    translation: Option<[Number; 3]>,
    rotation: Option<[Number; 4]>,
    scale: Option<[Number; 3]>,
}

#[derive(Deserialize)]
struct MeshRecord {
    primitives: Vec<PrimitiveRecord>,
}

#[derive(Deserialize)]
struct PrimitiveRecord {
    attributes: FxHashMap<String, usize>,
    indices: Option<usize>,
    mode: Option<u32>,
    targets: Option<serde::de::IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Accessor {
    buffer_view: Option<usize>,
    byte_offset: usize,
    component_type: u32,
    normalized: bool,
    count: usize,
    #[serde(rename = "type")]
    shape: String,
    sparse: Option<Box<Sparse>>,
}

/// Items that replace some of an accessor's.
#[derive(Deserialize)]
struct Sparse {
    count: usize,
    indices: Accessor,
    values: Accessor,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct View {
    buffer: usize,
    byte_offset: usize,
    byte_length: usize,
    byte_stride: Option<usize>,
}

#[derive(Deserialize)]
struct Buffer {
    uri: Option<String>,
}

struct Reader<'a> {
    document: &'a Document,
    /// The binary chunk of a GLB file.
    chunk: Option<&'a [u8]>,
    folder: &'a Path,
    buffers: FxHashMap<usize, Cow<'a, [u8]>>,
}

/// Files that it refers to are looked for from `folder`.
pub(super) fn read(bytes: &[u8], folder: &Path) -> Read<Soup> {
    let (json, chunk) = if bytes.starts_with(b"glTF") { chunks(bytes)? } else { (bytes, None) };
    let text = decode(json);
    let document: Document =
        serde_json::from_str(text.trim_end_matches('\0')).or_else(|error| match error.is_eof() {
            true => Position::Whole.error("the file is cut off inside its JSON"),
            false => Position::Whole.error(format!("this is not glTF 2.0: {error}")),
        })?;
    if let Some(name) = document.extensions_required.iter().find(|name| UNREAD_EXTENSIONS.contains(&name.as_str())) {
        return Position::Whole.error(format!("it needs {name}, which is not read; export it again without that"));
    }

    let mut reader = Reader { document: &document, chunk, folder, buffers: FxHashMap::default() };
    let mut soup = Soup::default();
    let mut meshes = FxHashMap::default();
    for (index, placement) in document.placed_meshes()? {
        let mesh = match meshes.entry(index) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(reader.mesh(index, &mut soup)?),
        };
        placement.place(mesh, Position::Item("mesh", index), &mut soup)?;
    }

    let mut primitives = document.meshes.iter().flat_map(|mesh| &mesh.primitives);
    if primitives.any(|primitive| primitive.targets.is_some()) || document.nodes.iter().any(|node| node.skin.is_some())
    {
        soup.notes.push("skins and morph targets were not applied".into());
    }
    if document.extensions_used.iter().any(|name| name == "EXT_mesh_gpu_instancing") {
        soup.notes.push("an instanced mesh was read once".into());
    }
    Ok(soup)
}

/// The JSON of a GLB file, and its binary chunk.
fn chunks(bytes: &[u8]) -> Read<(&[u8], Option<&[u8]>)> {
    let word_at =
        |offset| Bytes { bytes, offset, is_big_endian: false }.number(Primitive::Unsigned(4)).map(|n| n as usize);
    let version = word_at(4)?;
    if version != 2 {
        return Position::Offset(4).error(format!("this is version {version} of glTF, and only version 2 is read"));
    }

    let chunk_at = |offset: usize| match bytes.get(offset + 8..).and_then(|rest| rest.get(..word_at(offset).ok()?)) {
        Some(data) => Ok((&bytes[offset + 4..offset + 8], data)),
        None => Position::Offset(bytes.len()).error("the file is cut off"),
    };
    let (_, json) = chunk_at(12)?;
    let second = (20 + json.len() < word_at(8)?).then(|| chunk_at(20 + json.len())).transpose()?;
    Ok((json, second.filter(|(kind, _)| *kind == b"BIN\0").map(|(_, data)| data)))
}

fn item<'a, T>(items: &'a [T], index: usize, kind: &str, at: Position) -> Read<&'a T> {
    items.get(index).map_or_else(|| at.error(format!("there is no {kind} {index}")), Ok)
}

impl Document {
    /// Each use of a mesh, in the order of the scene. Without a scene all trees of nodes count, and without those all meshes.
    fn placed_meshes(&self) -> Read<Vec<(usize, Placement)>> {
        if self.nodes.is_empty() {
            return Ok((0..self.meshes.len()).map(|mesh| (mesh, Placement::default())).collect());
        }
        let children: rustc_hash::FxHashSet<&usize> = self.nodes.iter().flat_map(|node| &node.children).collect();
        let roots = match self.scenes.is_empty() {
            true => (0..self.nodes.len()).filter(|node| !children.contains(node)).collect(),
            false => item(&self.scenes, self.scene, "scene", Position::Whole)?.nodes.clone(),
        };

        let mut pending: Vec<_> = roots.into_iter().rev().map(|node| (node, Placement::default())).collect();
        let mut placed = Vec::new();
        let mut is_reached = vec![false; self.nodes.len()];
        while let Some((index, outer)) = pending.pop() {
            Budget::check()?;
            let node = item(&self.nodes, index, "node", Position::Whole)?;
            let at = Position::Item("node", index);
            if std::mem::replace(&mut is_reached[index], true) {
                return at.error("this node is reached twice, but the nodes of a scene must form trees");
            }
            let placement = outer.after(&node.placement(at)?);
            pending.extend(node.children.iter().rev().map(|&child| (child, placement.clone())));
            placed.extend(node.mesh.map(|mesh| (mesh, placement)));
        }
        Ok(placed)
    }
}

impl Node {
    /// Its matrix, or else its scale, then its rotation, then its translation.
    fn placement(&self, at: Position) -> Read<Placement> {
        let numbers = |written: &[Number]| written.iter().map(|x| at.decimal(Some(x.get()))).collect::<Read<Vec<_>>>();
        if let Some(matrix) = &self.matrix {
            let matrix = numbers(matrix)?;
            return Ok(Placement::new([0, 4, 8, 12].map(|column| [0, 1, 2].map(|row| matrix[column + row].clone()))));
        }

        let triple = |written: &Option<[Number; 3]>, default: i32| match written {
            Some(written) => numbers(written).map(|all| [0, 1, 2].map(|axis| all[axis].clone())),
            None => Ok([default; 3].map(Real::from)),
        };
        let diagonal = |scale: [Real; 3], origin: [Real; 3]| {
            let axis = |column: usize| [0, 1, 2].map(|row| if row == column { scale[row].clone() } else { 0.into() });
            Placement::new([axis(0), axis(1), axis(2), origin])
        };
        let rotation = match self.rotation.as_ref().map(|written| numbers(written)).transpose()? {
            Some(parts) => Placement::rotation(&[0, 1, 2, 3].map(|part| parts[part].clone()))?,
            None => Placement::default(),
        };
        let scaling = diagonal(triple(&self.scale, 1)?, [0; 3].map(Real::from));
        let translation = diagonal([1; 3].map(Real::from), triple(&self.translation, 0)?);
        Ok(translation.after(&rotation).after(&scaling))
    }
}

impl<'a> Reader<'a> {
    /// Primitives that share their positions list them once.
    fn mesh(&mut self, index: usize, soup: &mut Soup) -> Read<Mesh> {
        let at = Position::Item("mesh", index);
        let mut mesh = Mesh::default();
        // Where the points of each accessor are in the mesh.
        let mut ranges = FxHashMap::default();
        for primitive in &item(&self.document.meshes, index, "mesh", Position::Whole)?.primitives {
            let Some(&positions) = primitive.attributes.get("POSITION") else { continue };
            if let Entry::Vacant(place) = ranges.entry(positions) {
                let first = mesh.points.len();
                mesh.points.extend(self.points(positions, soup)?);
                place.insert(first..mesh.points.len());
            }

            let range = ranges[&positions].clone();
            let listed = primitive.indices.map(|accessor| self.values(accessor, "SCALAR")).transpose()?;
            let listed = listed.unwrap_or_else(|| (0..range.len()).map(|index| index as f64).collect());
            let in_mesh = |&index: &f64| Ok(range.start as u32 + at.index(index as i64, range.len())?);
            let corners = listed.iter().map(in_mesh).collect::<Read<Vec<u32>>>()?;

            match primitive.mode.unwrap_or(TRIANGLES) {
                TRIANGLES if corners.len() % 3 != 0 => {
                    return at.error(format!("{} corners make no whole triangles", corners.len()));
                }
                TRIANGLES => mesh.triangles.extend(corners.as_chunks::<3>().0),
                TRIANGLE_STRIP => mesh.triangles.extend(triangle_strip(&corners)),
                TRIANGLE_FAN => {
                    mesh.triangles.extend(corners.array_windows().skip(1).map(|&[b, c]| [corners[0], b, c]))
                }
                // Points and lines.
                _ => {}
            }
            if mesh.points.len() + mesh.triangles.len() > MAX_SCENE_ITEMS {
                break;
            }
        }
        Ok(mesh)
    }

    fn points(&mut self, index: usize, soup: &mut Soup) -> Read<Vec<[Real; 3]>> {
        let at = Position::Item("accessor", index);
        let values = self.values(index, "VEC3")?;
        let accessor = &self.document.accessors[index];
        // A normalized integer is a fraction of the greatest that its type holds.
        let unit = match primitive_of(accessor, at)? {
            Primitive::Signed(size) if accessor.normalized => Some((1i64 << (8 * size - 1)) - 1),
            Primitive::Unsigned(size) if accessor.normalized => Some((1i64 << (8 * size)) - 1),
            _ => None,
        };
        soup.has_computed_points |= unit.is_some();

        let coordinate = |value: f64| match unit {
            Some(unit) => Ok(Real::from((value as i64).max(-unit)) / unit),
            None => at.float(value),
        };
        let point = |&[x, y, z]: &[f64; 3]| {
            Budget::check()?;
            Ok([coordinate(x)?, coordinate(y)?, coordinate(z)?])
        };
        let (triples, _) = values.as_chunks();
        triples.iter().map(point).collect()
    }

    /// The components of all an accessor's items, in order.
    fn values(&mut self, index: usize, shape: &str) -> Read<Vec<f64>> {
        let at = Position::Item("accessor", index);
        let accessor = item(&self.document.accessors, index, "accessor", Position::Whole)?;
        if accessor.shape != shape {
            return at.error(format!("its type is {}, where {shape} is needed", quoted(&accessor.shape)));
        }

        let width = if shape == "VEC3" { 3 } else { 1 };
        let primitive = primitive_of(accessor, at)?;
        let mut values = self.items(accessor, primitive, accessor.count, width, at)?;
        if let Some(Sparse { count, indices, values: replacements }) = accessor.sparse.as_deref() {
            let places = self.items(indices, primitive_of(indices, at)?, *count, 1, at)?;
            let replacements = self.items(replacements, primitive, *count, width, at)?;
            for (place, replacement) in places.into_iter().zip(replacements.chunks(width)) {
                let place = at.index(place as i64, accessor.count)? as usize;
                values[place * width..][..width].copy_from_slice(replacement);
            }
        }
        Ok(values)
    }

    /// `count` items of `width` components each. Without a view they are zeros.
    fn items(
        &mut self,
        source: &Accessor,
        primitive: Primitive,
        count: usize,
        width: usize,
        at: Position,
    ) -> Read<Vec<f64>> {
        Budget::check()?;
        if count > 3 * MAX_SCENE_ITEMS / width {
            return at.error(format!("the scene is past the limit of {MAX_SCENE_ITEMS} points and triangles"));
        }
        let Some(view) = source.buffer_view else { return Ok(vec![0.0; count * width]) };
        let view = item(&self.document.buffer_views, view, "buffer view", at)?;
        let data = self.buffer(view.buffer, at)?.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        let Some(data) = data else { return at.error(format!("buffer {} is cut off", view.buffer)) };

        let stride = view.byte_stride.filter(|&stride| stride > 0).unwrap_or(width * primitive.size());
        let mut values = Vec::new();
        for start in (0..count).map(|item| item.saturating_mul(stride).saturating_add(source.byte_offset)) {
            let mut input = Bytes { bytes: data.get(start..).unwrap_or_default(), offset: 0, is_big_endian: false };
            for _ in 0..width {
                values.push(input.number(primitive).or_else(|_| at.error("it counts more items than its view holds"))?);
            }
        }
        Ok(values)
    }

    fn buffer(&mut self, index: usize, at: Position) -> Read<&[u8]> {
        if !self.buffers.contains_key(&index) {
            let data = match (&item(&self.document.buffers, index, "buffer", at)?.uri, self.chunk) {
                (Some(uri), _) => {
                    let data = fetch(uri, self.folder);
                    data.map_err(|reason| ReadError::At(Position::Item("buffer", index), reason))?.into()
                }
                (None, Some(chunk)) => chunk.into(),
                (None, None) => return Position::Item("buffer", index).error("it has no data"),
            };
            if self.buffers.values().chain([&data]).map(|buffer: &Cow<[u8]>| buffer.len()).sum::<usize>() > 1 << 30 {
                return at.error("the buffers are past the size limit of 1 GiB");
            }
            self.buffers.insert(index, data);
        }
        Ok(&self.buffers[&index])
    }
}

fn primitive_of(accessor: &Accessor, at: Position) -> Read<Primitive> {
    Ok(match accessor.component_type {
        5120 => Primitive::Signed(1),
        5121 => Primitive::Unsigned(1),
        5122 => Primitive::Signed(2),
        5123 => Primitive::Unsigned(2),
        5125 => Primitive::Unsigned(4),
        5126 => Primitive::Float(4),
        other => return at.error(format!("unknown component type {other}")),
    })
}

/// The data in a URI, or in the plain file that a relative one names. Nothing else is opened.
fn fetch(uri: &str, folder: &Path) -> Result<Vec<u8>, String> {
    if uri.starts_with("data:") {
        let (_, encoded) = uri.split_once(";base64,").ok_or("its data is not in base64")?;
        return STANDARD_NO_PAD.decode(encoded.trim_end_matches('=')).map_err(|_| "its base64 is damaged".into());
    }
    let relative = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    if relative.contains(':') || relative.starts_with(['/', '\\']) {
        return Err(format!(
            "{} is not fetched: only a relative path is read, so put the file beside this one",
            quoted(uri)
        ));
    }
    let path = folder.join(&*relative);
    let data = if path.exists() && !path.is_file() { Err("it is no plain file".into()) } else { read_bytes(&path) };
    data.map_err(|reason| format!("cannot read {}: {reason}", path.display()))
}
