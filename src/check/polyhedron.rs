//! `polyhedron` declarations: which of the paper's three encodings is meant, and what each name refers to.

use rustc_hash::FxHashMap;

use super::context::Context;
use super::program::{Declaration, DefinitionId, Encoding, Meaning, Node, NodeId};
use super::types::Type;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Span;
use crate::syntax::tree::Part;

type Fault = (Span, Diagnostic);

fn fault<T>(span: Span, message: impl Into<String>) -> Result<T, Fault> {
    Err((span, Diagnostic::error(message)))
}

/// A declaration's lines, with vertices as numbers.
#[derive(Default)]
struct Lines<'a> {
    numbers: FxHashMap<&'a str, (usize, DefinitionId)>,
    vertices: Vec<(Span, Option<NodeId>)>,
    faces: Vec<(Vec<usize>, Span)>,
    corners: Vec<(Span, Option<NodeId>)>,
    edges: Vec<([usize; 2], NodeId, Span)>,
    glue: Vec<([[usize; 2]; 2], Span)>,
}

impl<'a> Context<'a> {
    pub(super) fn polyhedron(&mut self, name: Span, parts: &[(Part, Span)]) -> NodeId {
        let is_polyhedron =
            |structure: &super::program::Struct| structure.is_extern && &*structure.name == "Polyhedron";
        let id = self.program.structs.iter().position(is_polyhedron);
        let ty = id.map_or(Type::Error, |id| Type::Struct(super::program::StructId(id as u32), "Polyhedron".into()));
        let node =
            self.read_lines(parts).and_then(|lines| self.encode(name, &lines)).unwrap_or_else(|(span, error)| {
                self.report(span, error);
                Node::Error
            });
        self.add(node, ty, name)
    }

    fn read_lines(&mut self, parts: &[(Part, Span)]) -> Result<Lines<'a>, Fault> {
        let mut lines = Lines::default();
        let point = |dimension| Type::tuple(vec![Type::Real; dimension]);
        for (part, span) in parts {
            if let Part::Vertex(name, position) = part {
                if lines.numbers.contains_key(self.spell(*name)) {
                    return fault(*name, format!("vertex `{}` is declared twice", self.spell(*name)));
                }
                let vertex = self.vertex(&mut lines, *name, *span, false)?;
                lines.vertices[vertex].1 = position.map(|position| self.expect(position, &point(3)));
            }
        }
        let declared = !lines.vertices.is_empty();
        for (part, span) in parts {
            if let Part::Face(corners) = part {
                let mut face = Vec::new();
                for &(name, position) in corners {
                    face.push(self.vertex(&mut lines, name, name, declared)?);
                    lines.corners.push((name, position.map(|position| self.expect(position, &point(2)))));
                }
                lines.faces.push((face, *span));
            }
        }
        for (part, span) in parts {
            let mut side =
                |[a, b]: [Span; 2]| Ok([self.vertex(&mut lines, a, a, true)?, self.vertex(&mut lines, b, b, true)?]);
            match *part {
                Part::Edge(ends, length) => {
                    let edge = (side(ends)?, self.expect(length, &Type::Real), *span);
                    lines.edges.push(edge);
                }
                Part::Glue(first, second) => {
                    let sides = [side(first)?, side(second)?];
                    lines.glue.push((sides, *span));
                }
                _ => {}
            }
        }
        Ok(lines)
    }

    /// A vertex's number. Unless it `must_exist`, its first mention defines it.
    fn vertex(&mut self, lines: &mut Lines<'a>, name: Span, extent: Span, must_exist: bool) -> Result<usize, Fault> {
        let text = self.spell(name);
        if let Some(&(number, definition)) = lines.numbers.get(text) {
            self.refer(name, definition);
            return Ok(number);
        }
        if must_exist {
            let error = Diagnostic::error(format!("unknown vertex `{text}`"));
            return Err((name, error.suggest(text, self.at(name), lines.numbers.keys().copied())));
        }
        let definition = self.describe(name, Meaning::Vertex, Type::Error, extent);
        lines.numbers.insert(text, (lines.vertices.len(), definition));
        lines.vertices.push((name, None));
        Ok(lines.vertices.len() - 1)
    }

    fn encode(&self, name: Span, lines: &Lines) -> Result<Node, Fault> {
        let all = |points: &[(Span, Option<NodeId>)], what: &str| -> Result<Vec<NodeId>, Fault> {
            let lacks = |name| (name, Diagnostic::error(format!("{what} `{}` has no position", self.spell(name))));
            points.iter().map(|&(name, point)| point.ok_or_else(|| lacks(name))).collect()
        };
        let first_placed =
            |points: &[(Span, Option<NodeId>)]| points.iter().find(|point| point.1.is_some()).map(|point| point.0);
        let (encoding, values) =
            match (first_placed(&lines.vertices), lines.edges.first(), first_placed(&lines.corners)) {
                (Some(_), None, None) => (Encoding::Space, all(&lines.vertices, "vertex")?),
                (None, Some(_), None) => (self.lengths(lines)?, lines.edges.iter().map(|edge| edge.1).collect()),
                (None, None, Some(_)) => (self.flat(lines)?, all(&lines.corners, "corner")?),
                (None, None, None) => return fault(name, "this polyhedron has no positions and no lengths"),
                (_, edge, corner) => {
                    let hint = "give points in space, or edge lengths, or flat faces";
                    let span = corner.or(edge.map(|edge| edge.2)).unwrap_or(name);
                    return Err((span, Diagnostic::error("this mixes two ways to describe a polyhedron").hint(hint)));
                }
            };
        if let (Some(&(_, span)), Encoding::Space | Encoding::Lengths { .. }) = (lines.glue.first(), &encoding) {
            return fault(span, "`glue` is for flat faces");
        }
        let vertices = lines.vertices.iter().map(|&(name, _)| (self.spell(name).into(), self.at(name))).collect();
        let faces = lines.faces.iter().map(|(face, span)| (face.clone(), self.at(*span))).collect();
        Ok(Node::Polyhedron(Declaration { vertices, faces, encoding }.into(), values))
    }

    fn side_name(&self, lines: &Lines, [a, b]: [usize; 2]) -> String {
        format!("`{} {}`", self.spell(lines.vertices[a].0), self.spell(lines.vertices[b].0))
    }

    fn lengths(&self, lines: &Lines) -> Result<Encoding, Fault> {
        let mut by_ends = FxHashMap::default();
        for (index, &([a, b], _, span)) in lines.edges.iter().enumerate() {
            if by_ends.insert([a.min(b), a.max(b)], index).is_some() {
                return fault(span, format!("edge {} is given twice", self.side_name(lines, [a, b])));
            }
        }
        let (mut edges, mut used) = (Vec::new(), vec![false; lines.edges.len()]);
        for (face, span) in &lines.faces {
            let edge = |[a, b]: [usize; 2]| match by_ends.get(&[a.min(b), a.max(b)]) {
                Some(&edge) => Ok(edge),
                None => fault(*span, format!("edge {} of this face has no length", self.side_name(lines, [a, b]))),
            };
            edges.push(sides_of(face).map(edge).collect::<Result<Vec<_>, _>>()?);
        }
        edges.iter().flatten().for_each(|&edge| used[edge] = true);
        match used.iter().position(|used| !used) {
            Some(edge) => fault(lines.edges[edge].2, "this edge is a side of no face"),
            None => Ok(Encoding::Lengths { edges }),
        }
    }

    /// `glue` lines pair sides first. Each side left over is then paired with the one that has its names in reverse.
    fn flat(&self, lines: &Lines) -> Result<Encoding, Fault> {
        let mut free: FxHashMap<[usize; 2], Vec<(usize, usize)>> = FxHashMap::default();
        let sides = || {
            lines
                .faces
                .iter()
                .enumerate()
                .flat_map(|(f, face)| sides_of(&face.0).enumerate().map(move |(s, ends)| (ends, (f, s))))
        };
        sides().for_each(|(ends, side)| free.entry(ends).or_default().push(side));
        let mut glue = Vec::new();
        for &(pair, span) in &lines.glue {
            let mut take = |[a, b]: [usize; 2]| {
                let ends = if free.contains_key(&[a, b]) { [a, b] } else { [b, a] };
                match free.get_mut(&ends).map(std::mem::take).as_deref() {
                    Some(&[side]) => Ok(side),
                    Some([]) => fault(span, format!("side {} is glued twice", self.side_name(lines, ends))),
                    Some(_) => fault(span, format!("{} names more than one side", self.side_name(lines, ends))),
                    None => fault(span, format!("no face has a side {}", self.side_name(lines, [a, b]))),
                }
            };
            glue.push(([take(pair[0])?, take(pair[1])?], Some(self.at(span))));
        }
        for ([a, b], side) in sides().filter(|([a, b], _)| a < b) {
            match (&free[&[a, b]][..], free.get(&[b, a]).map(Vec::as_slice)) {
                ([_], Some(&[other])) => glue.push(([side, other], None)),
                ([_, _, ..], _) | (_, Some([_, _, ..])) => {
                    let error =
                        Diagnostic::error(format!("more than one side runs along {}", self.side_name(lines, [a, b])));
                    return Err((lines.faces[side.0].1, error.hint("list each face counterclockwise; for parallel edges, name the corners apart and use `glue`")));
                }
                _ => {}
            }
        }
        Ok(Encoding::Flat { glue })
    }
}

fn sides_of(face: &[usize]) -> impl Iterator<Item = [usize; 2]> + '_ {
    (0..face.len()).map(|side| [face[side], face[(side + 1) % face.len()]])
}
