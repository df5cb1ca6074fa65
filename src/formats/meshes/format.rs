//! Which format a file has, and what to do about one that is not read.

use std::path::Path;

use super::{mccooey, stl};
use crate::formats::text::{content_lines, decode, words};
use crate::syntax::diagnostic::Diagnostic;

/// How much of a file is looked at to tell its format. McCooey's constants may fill a good deal before the first vertex.
const SNIFFED_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    Off,
    Obj,
    Stl,
    Ply,
    Gltf,
    ThreeMf,
    McCooey,
    Points,
}

const EXTENSIONS: [(&str, Format); 11] = [
    ("off", Format::Off),
    ("obj", Format::Obj),
    ("stl", Format::Stl),
    ("ply", Format::Ply),
    ("gltf", Format::Gltf),
    ("glb", Format::Gltf),
    ("3mf", Format::ThreeMf),
    ("xyz", Format::Points),
    ("csv", Format::Points),
    ("tsv", Format::Points),
    ("txt", Format::Points),
];

/// A format that people bring and qgc does not read.
struct Foreign {
    extensions: &'static [&'static str],
    /// What its files begin with.
    signatures: &'static [&'static [u8]],
    description: &'static str,
    remedy: &'static str,
}

const FROM_CAD: &str = "it holds curved surfaces: export a mesh as STL or OBJ from your CAD program, or from FreeCAD";
const FROM_BLENDER: &str = "open it in Blender, and export it as OBJ, STL or glTF";
const FROM_MESHLAB: &str = "open it in MeshLab, and export it as PLY or OBJ";
const FROM_ITS_PROGRAM: &str = "export it as OBJ or STL from the program that made it";

const fn foreign(
    extensions: &'static [&'static str],
    signatures: &'static [&'static [u8]],
    description: &'static str,
    remedy: &'static str,
) -> Foreign {
    Foreign { extensions, signatures, description, remedy }
}

const FOREIGN: &[Foreign] = &[
    foreign(&["step", "stp"], &[b"ISO-10303-21"], "a STEP file", FROM_CAD),
    foreign(&["iges", "igs"], &[], "an IGES file", FROM_CAD),
    foreign(&["brep", "fcstd", "sldprt", "f3d", "ipt", "x_t", "3dm"], &[b"3D Geometry File"], "a CAD model", FROM_CAD),
    foreign(&["dxf", "dwg"], &[], "an AutoCAD drawing", FROM_ITS_PROGRAM),
    foreign(&["skp", "max", "c4d", "ma", "mb"], &[], "a modelling program's own file", FROM_ITS_PROGRAM),
    foreign(&["fbx"], &[b"Kaydara FBX"], "an FBX file", FROM_BLENDER),
    foreign(&["blend"], &[b"BLENDER"], "a Blender file", FROM_BLENDER),
    foreign(&["usd", "usda", "usdc", "usdz"], &[b"PXR-USDC", b"#usda"], "a USD file", FROM_BLENDER),
    foreign(&["dae"], &[], "a COLLADA file", FROM_MESHLAB),
    foreign(&["3ds"], &[], "a 3D Studio file", FROM_MESHLAB),
    foreign(&["wrl", "vrml", "x3d"], &[b"#VRML"], "a VRML or X3D file", FROM_MESHLAB),
    foreign(&["amf"], &[], "an AMF file", "open it in a slicer such as PrusaSlicer, and export it as STL or 3MF"),
    foreign(&["drc"], &[b"DRACO"], "a Draco file", "`draco_decoder -i IN.drc -o OUT.ply` unpacks it"),
    foreign(&["scad"], &[], "an OpenSCAD program", "`openscad -o OUT.off IN.scad` builds its mesh"),
    foreign(
        &["vtk", "vtp", "vtu"],
        &[b"# vtk DataFile"],
        "a VTK file",
        "in ParaView, apply Extract Surface and save the data as PLY",
    ),
    foreign(
        &["msh", "mesh"],
        &[b"$MeshFormat"],
        "a finite-element mesh",
        "open it in Gmsh, and export its surface as STL",
    ),
    foreign(
        &["pcd", "las", "laz", "e57"],
        &[b"LASF", b"# .PCD"],
        "a scanner's point cloud",
        "open it in CloudCompare, save it as PLY, and use `--hull`",
    ),
    foreign(
        &["xlsx", "xls", "ods", "numbers"],
        &[b"\xd0\xcf\x11\xe0"],
        "a spreadsheet",
        "save it as CSV, and use `--hull`",
    ),
    foreign(&["json"], &[], "a JSON file", "`qgc verify` and `qgc show` read saved results; a glTF file ends in .gltf"),
    foreign(
        &["gz", "zip", "7z", "bz2", "xz", "rar", "tar"],
        &[b"\x1f\x8b\x08", b"7z\xbc\xaf", b"\xfd7zXZ", b"Rar!"],
        "an archive",
        "unpack it first",
    ),
    foreign(
        &[],
        &[b"version https://git-lfs"],
        "a Git LFS pointer, and not the file itself",
        "`git lfs pull` fetches it",
    ),
    foreign(&["html", "htm"], &[b"<!DOCTYPE html", b"<!doctype html", b"<html"], "a web page", "download the raw file"),
];

fn extension_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Whether the extension is that of a format that is read.
pub(crate) fn is_mesh_path(path: &Path) -> bool {
    Format::of_path(path).is_some()
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Format::Off => "OFF",
            Format::Obj => "OBJ",
            Format::Stl => "STL",
            Format::Ply => "PLY",
            Format::Gltf => "glTF",
            Format::ThreeMf => "3MF",
            Format::McCooey => "McCooey's polyhedron text",
            Format::Points => "a list of points",
        }
    }

    /// Whether each coordinate is read as an integer or a quotient of two.
    pub fn is_plain(self) -> bool {
        matches!(self, Format::Off | Format::Obj | Format::Stl | Format::Ply)
    }

    pub fn of_path(path: &Path) -> Option<Format> {
        let extension = extension_of(path);
        EXTENSIONS.into_iter().find(|(known, _)| *known == extension).map(|(_, format)| format)
    }

    /// A list of points has no mark of its own, and is never the answer.
    pub fn of_content(bytes: &[u8]) -> Option<Format> {
        let contains = |part: &[u8]| bytes.windows(part.len()).any(|window| window == part);
        if bytes.starts_with(b"glTF") {
            return Some(Format::Gltf);
        }
        if bytes.starts_with(b"PK\x03\x04") {
            return contains(b".model").then_some(Format::ThreeMf);
        }
        if stl::has_binary_size(bytes) {
            return Some(Format::Stl);
        }

        let start = decode(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
        let lines = || content_lines(&start).map(|(_, line)| line);
        let first_word = words(lines().next()?.trim_start_matches(['{', '=', ' '])).next().unwrap_or_default();
        let is_off_keyword = |word: &str| {
            let prefix = word.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix("off");
            prefix.is_some_and(|prefix| prefix.chars().all(|flag| "stcn4".contains(flag)))
        };
        match first_word.to_ascii_lowercase().as_str() {
            "ply" => Some(Format::Ply),
            "solid" if start.to_ascii_lowercase().contains("facet") => Some(Format::Stl),
            word if is_off_keyword(word) => Some(Format::Off),
            _ if start.trim_start().starts_with('{') && contains(b"\"asset\"") => Some(Format::Gltf),
            _ if lines().any(mccooey::is_first_vertex) => Some(Format::McCooey),
            _ => lines().any(|line| words(line).next() == Some("v")).then_some(Format::Obj),
        }
    }
}

/// The refusal of a file in a format that is known and not read. Without a known extension, that of any file whose
/// extension says that it is something else than a list of numbers.
pub(super) fn unknown_format(path: &Path, bytes: &[u8], has_known_extension: bool) -> Option<Diagnostic> {
    let extension = extension_of(path);
    let start = bytes.trim_ascii_start();
    let by_name = FOREIGN.iter().find(|format| format.extensions.contains(&extension.as_str()));
    let by_content = FOREIGN.iter().find(|format| format.signatures.iter().any(|mark| start.starts_with(mark)));
    if let Some(Foreign { description, remedy, .. }) = by_content.or(by_name) {
        return Some(Diagnostic::error(format!("this is {description}, which is not read as a mesh")).hint(*remedy));
    }
    if bytes.starts_with(b"PK\x03\x04") && extension != "3mf" {
        let error = Diagnostic::error("this is a zip archive, which is not read as a mesh");
        return Some(error.hint("unpack it; if it is a spreadsheet, save that as CSV and use `--hull`"));
    }

    let known = "OFF, OBJ, STL, PLY, glTF, GLB and 3MF, McCooey's polyhedron text, and points in .xyz, .csv or .txt";
    let is_numbers = start.first().is_some_and(|first| first.is_ascii_digit() || b"+-.xX".contains(first));
    (!has_known_extension && !is_numbers)
        .then(|| Diagnostic::error("this file's format is not known").hint(format!("the formats are {known}")))
}
