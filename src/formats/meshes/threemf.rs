//! The 3D Manufacturing Format: a zip archive of XML. The items of its build are placed as they would be printed.

use std::io::{Cursor, Read as _};

use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::placement::{MAX_SCENE_ITEMS, Mesh, Placement};
use super::soup::{Position, Read, Soup};
use crate::formats::text::{decode, quoted, words};
use crate::real::Budget;

/// The most that is unpacked from one archive.
const MAX_UNPACKED_BYTES: u64 = 1 << 30;
const MAX_COMPONENT_DEPTH: usize = 100;
const USUAL_MODEL: &str = "3D/3dmodel.model";

/// A use of an object, as an item of the build or a component of another object.
#[derive(Clone)]
struct Use {
    /// The part of the archive that defines it.
    part: String,
    object: usize,
    placement: Placement,
}

#[derive(Default)]
struct Object {
    mesh: Mesh,
    components: Vec<Use>,
}

#[derive(Default)]
struct Model {
    objects: FxHashMap<usize, Object>,
    build: Vec<Use>,
}

struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    unpacked: u64,
}

pub(super) fn read(bytes: &[u8]) -> Read<Soup> {
    let archive = ZipArchive::new(Cursor::new(bytes));
    let archive = archive.or_else(|error| Position::Whole.error(format!("this is no whole zip archive: {error}")))?;
    let mut package = Package { archive, unpacked: 0 };
    let root = package.root_part()?;
    let model = package.model(&root)?;
    let mut pending: Vec<(Use, usize)> = model.build.iter().rev().map(|item| (item.clone(), 0)).collect();
    if pending.is_empty() {
        return Position::Whole.error("its build has no items");
    }

    let mut models = FxHashMap::from_iter([(root, model)]);
    let mut soup = Soup::default();
    let mut uses = 0;
    while let Some((Use { part, object, placement }, depth)) = pending.pop() {
        Budget::check()?;
        let at = Position::Item("object", object);
        uses += 1;
        if depth > MAX_COMPONENT_DEPTH {
            return at.error(format!("it contains itself, or its components nest over {MAX_COMPONENT_DEPTH} deep"));
        } else if uses + pending.len() > MAX_SCENE_ITEMS / 16 {
            return at.error(format!("the build is past the limit of {} objects", MAX_SCENE_ITEMS / 16));
        }

        if !models.contains_key(&part) {
            models.insert(part.clone(), package.model(&part)?);
        }
        let Some(object) = models[&part].objects.get(&object) else {
            return at.error(format!("{part} does not define it"));
        };
        placement.place(&object.mesh, at, &mut soup)?;
        let placed = |inner: &Use| (Use { placement: placement.after(&inner.placement), ..inner.clone() }, depth + 1);
        pending.extend(object.components.iter().rev().map(placed));
    }
    Ok(soup)
}

impl Package<'_> {
    /// Names of parts are compared without case.
    fn text(&mut self, part: &str) -> Read<Option<String>> {
        let wanted = percent_encoding::percent_decode_str(part).decode_utf8_lossy();
        let is_part =
            |name: &str| [part, &wanted].iter().any(|part| name.trim_start_matches('/').eq_ignore_ascii_case(part));
        let Some(index) = self.archive.file_names().position(|name| name.is_ok_and(|name| is_part(&name))) else {
            return Ok(None);
        };

        let damaged = |error: &dyn std::fmt::Display| Position::Whole.error(format!("cannot unpack {part}: {error}"));
        let room = MAX_UNPACKED_BYTES - self.unpacked;
        let file = match self.archive.by_index(index) {
            Ok(file) if file.size() > room => return damaged(&"the archive is past the limit of 1 GiB unpacked"),
            Ok(file) => file,
            Err(error) => return damaged(&error),
        };

        // The size that the archive states is not taken on trust.
        let stated = file.size();
        let mut bytes = Vec::new();
        match file.take(stated + 1).read_to_end(&mut bytes) {
            Ok(size) if size as u64 > stated => return damaged(&"it is larger than the archive says"),
            Ok(size) => self.unpacked += size as u64,
            Err(error) => return damaged(&error),
        }
        Ok(Some(decode(&bytes).into_owned()))
    }

    fn root_part(&mut self) -> Read<String> {
        let mut root = USUAL_MODEL.to_string();
        each_element(&self.text("_rels/.rels")?.unwrap_or_default(), "_rels/.rels", |element| {
            if element.attribute("Type").is_some_and(|kind| kind.ends_with("/3dmodel"))
                && let Some(target) = element.attribute("Target")
            {
                root = target.trim_start_matches('/').into();
            }
            Ok(())
        })?;
        Ok(root)
    }

    fn model(&mut self, part: &str) -> Read<Model> {
        let Some(text) = self.text(part)? else {
            return Position::Whole.error(format!("the archive has no part {part}"));
        };
        let mut model = Model::default();
        // The object that is being read.
        let mut id = 0;
        let mut items = 0;
        each_element(&text, part, |element| {
            let at = Position::Item("object", id);
            items += 1;
            match element.tag.local_name().as_ref() {
                _ if items > MAX_SCENE_ITEMS => {
                    return at.error(format!("the scene is past the limit of {MAX_SCENE_ITEMS} points and triangles"));
                }
                "object" => {
                    id = element.integer("id", Position::Whole)? as usize;
                    model.objects.insert(id, Object::default());
                }
                "vertex" => {
                    let [x, y, z] =
                        ["x", "y", "z"].map(|axis| at.decimal(element.attribute(axis).as_deref().map(str::trim)));
                    model.objects.entry(id).or_default().mesh.points.push([x?, y?, z?]);
                }
                "triangle" => {
                    let mesh = &mut model.objects.entry(id).or_default().mesh;
                    let [a, b, c] =
                        ["v1", "v2", "v3"].map(|name| at.index(element.integer(name, at)?, mesh.points.len()));
                    mesh.triangles.push([a?, b?, c?]);
                }
                "component" => model.objects.entry(id).or_default().components.push(element.as_use(part, at)?),
                "item" => model.build.push(element.as_use(part, Position::Item("build item", model.build.len()))?),
                shape @ ("beamlattice" | "booleanshape" | "displacementmesh" | "levelset") => {
                    return at.error(format!("it is a `{shape}`, which is not read; export it as a plain mesh"));
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(model)
    }
}

struct Element<'a> {
    tag: BytesStart<'a>,
}

/// Entities are never expanded, and a document type is never fetched.
fn each_element(text: &str, part: &str, mut visit: impl FnMut(Element) -> Read<()>) -> Read<()> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut open = 0usize;
    for count in 0usize.. {
        if count.is_multiple_of(1024) {
            Budget::check()?;
        }
        match reader.read_event() {
            Ok(Event::Start(tag)) => {
                open += 1;
                visit(Element { tag })?
            }
            Ok(Event::Empty(tag)) => visit(Element { tag })?,
            Ok(Event::End(_)) => open = open.saturating_sub(1),
            Ok(Event::Eof) if open > 0 => return Position::Whole.error(format!("{part} is cut off")),
            Ok(Event::Eof) => break,
            Ok(_) => {}
            Err(error) => {
                return Position::Whole.error(format!("{part}, byte offset {}: {error}", reader.error_position()));
            }
        }
    }
    Ok(())
}

impl Element<'_> {
    /// By its name without any prefix.
    fn attribute(&self, name: &str) -> Option<String> {
        let mut attributes = self.tag.attributes().map_while(Result::ok);
        attributes
            .find(|attribute| attribute.key.local_name().as_ref() == name)
            .map(|attribute| attribute.value.into_owned())
    }

    fn integer(&self, name: &str, at: Position) -> Read<i64> {
        at.integer(self.attribute(name).unwrap_or_default().trim(), &format!("a number for `{name}`"))
    }

    fn as_use(&self, own_part: &str, at: Position) -> Read<Use> {
        let placement = match self.attribute("transform") {
            Some(text) => {
                let numbers = words(&text).map(|word| at.decimal(Some(word))).collect::<Read<Vec<_>>>()?;
                match numbers.as_chunks::<3>() {
                    ([x, y, z, origin], []) => Placement::new([x, y, z, origin].map(Clone::clone)),
                    _ => return at.error(format!("the transform {} is not 12 numbers", quoted(&text))),
                }
            }
            None => Placement::default(),
        };
        let part = self.attribute("path").map_or_else(|| own_part.into(), |path| path.trim_start_matches('/').into());
        Ok(Use { part, object: self.integer("objectid", at)? as usize, placement })
    }
}
