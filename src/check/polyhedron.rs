//! `polyhedron` declarations: which of the paper's three encodings is meant, and what each name refers to.

use rustc_hash::FxHashMap;

use super::context::Context;
use super::program::{
    Declaration, DeclaredFace, DeclaredVertex, DefinitionId, Encoding, FaceSide, Glue, Meaning, Node, NodeId, Struct,
    StructId,
};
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
    /// The number and the definition of each vertex, by its name.
    numbers: FxHashMap<&'a str, (usize, DefinitionId)>,
    vertices: Vec<Point>,
    faces: Vec<DeclaredFace>,
    /// Those of all faces, in order.
    corners: Vec<Point>,
    edges: Vec<Edge>,
    glue: Vec<GlueLine>,
}

/// A vertex, or a corner of a face.
struct Point {
    name: Span,
    position: Option<NodeId>,
}

/// The vertices at the start and the end of a side.
type Ends = [usize; 2];

struct Edge {
    ends: Ends,
    length: NodeId,
    span: Span,
}

struct GlueLine {
    sides: [Ends; 2],
    span: Span,
}

impl<'a> Context<'a> {
    pub(super) fn polyhedron(&mut self, name: Span, parts: &[(Part, Span)]) -> NodeId {
        let is_polyhedron = |structure: &Struct| structure.is_extern && &*structure.name == "Polyhedron";
        let id = self.program.structs.iter().position(is_polyhedron);
        let ty = id.map_or(Type::Error, |id| Type::Struct(StructId(id as u32), "Polyhedron".into()));
        let node =
            self.read_lines(parts).and_then(|lines| self.encode(name, &lines)).unwrap_or_else(|(span, error)| {
                self.report(span, error);
                Node::Error
            });
        self.add(node, ty, name)
    }

    /// Vertices are read first, then faces, then the rest, so the lines may come in any order.
    fn read_lines(&mut self, parts: &[(Part, Span)]) -> Result<Lines<'a>, Fault> {
        let mut lines = Lines::default();
        let point = |dimension| Type::tuple(vec![Type::Real; dimension]);
        for (part, span) in parts {
            if let Part::Vertex(name, position) = part {
                if lines.numbers.contains_key(self.spell(*name)) {
                    return fault(*name, format!("vertex `{}` is declared twice", self.spell(*name)));
                }
                let vertex = self.vertex(&mut lines, *name, *span, false)?;
                lines.vertices[vertex].position = position.map(|position| self.expect(position, &point(3)));
            }
        }

        let declared = !lines.vertices.is_empty();
        for (part, span) in parts {
            if let Part::Face(corners) = part {
                let mut face = Vec::new();
                for &(name, position) in corners {
                    face.push(self.vertex(&mut lines, name, name, declared)?);
                    let position = position.map(|position| self.expect(position, &point(2)));
                    lines.corners.push(Point { name, position });
                }
                lines.faces.push(DeclaredFace { vertices: face, at: self.at(*span) });
            }
        }

        for (part, span) in parts {
            let mut side =
                |[a, b]: [Span; 2]| Ok([self.vertex(&mut lines, a, a, true)?, self.vertex(&mut lines, b, b, true)?]);
            match *part {
                Part::Edge(ends, length) => {
                    let edge = Edge { ends: side(ends)?, length: self.expect(length, &Type::Real), span: *span };
                    lines.edges.push(edge);
                }
                Part::Glue(first, second) => {
                    let sides = [side(first)?, side(second)?];
                    lines.glue.push(GlueLine { sides, span: *span });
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
        lines.vertices.push(Point { name, position: None });
        Ok(lines.vertices.len() - 1)
    }

    fn encode(&self, name: Span, lines: &Lines) -> Result<Node, Fault> {
        let first_placed =
            |points: &[Point]| points.iter().find(|point| point.position.is_some()).map(|point| point.name);
        let (encoding, values) =
            match (first_placed(&lines.vertices), lines.edges.first(), first_placed(&lines.corners)) {
                (Some(_), None, None) => (Encoding::Space, self.positions(&lines.vertices, "vertex")?),
                (None, Some(_), None) => (self.lengths(lines)?, lines.edges.iter().map(|edge| edge.length).collect()),
                (None, None, Some(_)) => (self.flat(lines)?, self.positions(&lines.corners, "corner")?),
                (None, None, None) => return fault(name, "this polyhedron has no positions and no lengths"),
                (_, edge, corner) => {
                    let hint = "give points in space, or edge lengths, or flat faces";
                    let span = corner.or(edge.map(|edge| edge.span)).unwrap_or(name);
                    return Err((span, Diagnostic::error("this mixes two ways to describe a polyhedron").hint(hint)));
                }
            };
        if let (Some(line), Encoding::Space | Encoding::Lengths { .. }) = (lines.glue.first(), &encoding) {
            return fault(line.span, "`glue` is for flat faces");
        }

        let declared =
            |vertex: &Point| DeclaredVertex { name: self.spell(vertex.name).into(), at: self.at(vertex.name) };
        let vertices = lines.vertices.iter().map(declared).collect();
        Ok(Node::Polyhedron(Declaration { vertices, faces: lines.faces.clone(), encoding }.into(), values))
    }

    fn positions(&self, points: &[Point], what: &str) -> Result<Vec<NodeId>, Fault> {
        let position = |point: &Point| match point.position {
            Some(position) => Ok(position),
            None => fault(point.name, format!("{what} `{}` has no position", self.spell(point.name))),
        };
        points.iter().map(position).collect()
    }

    fn side_name(&self, lines: &Lines, [a, b]: Ends) -> String {
        format!("`{} {}`", self.spell(lines.vertices[a].name), self.spell(lines.vertices[b].name))
    }

    fn lengths(&self, lines: &Lines) -> Result<Encoding, Fault> {
        let undirected = |[a, b]: Ends| [a.min(b), a.max(b)];
        let mut by_ends = FxHashMap::default();
        for (index, edge) in lines.edges.iter().enumerate() {
            if by_ends.insert(undirected(edge.ends), index).is_some() {
                return fault(edge.span, format!("edge {} is given twice", self.side_name(lines, edge.ends)));
            }
        }

        let mut edges = Vec::new();
        for face in &lines.faces {
            let edge = |ends: Ends| match by_ends.get(&undirected(ends)) {
                Some(&edge) => Ok(edge),
                None => fault(face.at.span, format!("edge {} of this face has no length", self.side_name(lines, ends))),
            };
            edges.push(sides_of(&face.vertices).map(edge).collect::<Result<Vec<_>, _>>()?);
        }

        let mut used = vec![false; lines.edges.len()];
        edges.iter().flatten().for_each(|&edge| used[edge] = true);
        match used.iter().position(|used| !used) {
            Some(edge) => fault(lines.edges[edge].span, "this edge is a side of no face"),
            None => Ok(Encoding::Lengths { edges }),
        }
    }

    /// `glue` lines pair sides first. Each side left over is then paired with the one that has its names in reverse.
    fn flat(&self, lines: &Lines) -> Result<Encoding, Fault> {
        let mut free: FxHashMap<Ends, Vec<FaceSide>> = FxHashMap::default();
        for (ends, side) in all_sides(&lines.faces) {
            free.entry(ends).or_default().push(side);
        }

        let mut glue = Vec::new();
        for &GlueLine { sides: [first, second], span } in &lines.glue {
            let mut take = |[a, b]: Ends| {
                let ends = if free.contains_key(&[a, b]) { [a, b] } else { [b, a] };
                match free.get_mut(&ends).map(std::mem::take).as_deref() {
                    Some(&[side]) => Ok(side),
                    Some([]) => fault(span, format!("side {} is glued twice", self.side_name(lines, ends))),
                    Some(_) => fault(span, format!("{} names more than one side", self.side_name(lines, ends))),
                    None => fault(span, format!("no face has a side {}", self.side_name(lines, [a, b]))),
                }
            };
            glue.push(Glue { sides: [take(first)?, take(second)?], line: Some(self.at(span)) });
        }

        for ([a, b], side) in all_sides(&lines.faces).filter(|([a, b], _)| a < b) {
            match (&free[&[a, b]][..], free.get(&[b, a]).map(Vec::as_slice)) {
                ([_], Some(&[other])) => glue.push(Glue { sides: [side, other], line: None }),
                ([_, _, ..], _) | (_, Some([_, _, ..])) => {
                    let message = format!("more than one side runs along {}", self.side_name(lines, [a, b]));
                    let hint =
                        "list each face counterclockwise; for parallel edges, name the corners apart and use `glue`";
                    return Err((lines.faces[side.face].at.span, Diagnostic::error(message).hint(hint)));
                }
                _ => {}
            }
        }
        Ok(Encoding::Flat { glue })
    }
}

fn all_sides(faces: &[DeclaredFace]) -> impl Iterator<Item = (Ends, FaceSide)> + '_ {
    faces.iter().enumerate().flat_map(|(face, declared)| {
        sides_of(&declared.vertices).enumerate().map(move |(index, ends)| (ends, FaceSide { face, index }))
    })
}

fn sides_of(face: &[usize]) -> impl Iterator<Item = Ends> + '_ {
    (0..face.len()).map(|side| [face[side], face[(side + 1) % face.len()]])
}
