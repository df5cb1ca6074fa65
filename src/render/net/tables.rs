//! A net and its cut locus for other programs.

use std::fmt::Write;

use crate::formats::result::{Figures, Findings};
use crate::real::Error;
use crate::render::markup::{Spot, extent};
use crate::render::scene::Scene;
use crate::render::tables::{self, text_cell};
use crate::render::vector::Vector;
use crate::search::unfolding::{FacePoint, Unfolding};

/// The surface and the paths that it is cut along, then the cut locus on it, and the net in the plane z = 0 beside it.
pub(in crate::render) fn obj(findings: &Findings, unfolding: &Unfolding) -> Result<String, Error> {
    let scene = Scene::new(findings)?;
    let sketch = unfolding.sketch()?;
    let figures = Figures::of(unfolding)?;
    let placed = |point: FacePoint| -> Vector {
        match figures.on_face(point)[..] {
            [x, y, z] => [x, y, z],
            _ => scene.in_face(point).map(|x| x * if scene.unit.is_normal() { scene.unit } else { 1.0 }),
        }
    };
    let corners = scene.topology.corners().map(|corner| placed(FacePoint::at(corner)));
    let [_, solid_high] = extent(corners.map(|[x, y, _]| [x, y]));
    let [net_low, net_high] = extent(sketch.outline.iter().map(|&spot| figures.in_net(spot)));
    let shift = solid_high[0] - net_low[0] + (net_high[0] - net_low[0]) / 10.0;
    let beside = |spot: Spot| [figures.in_net(spot)[0] + shift, figures.in_net(spot)[1], 0.0];

    let mut text = tables::obj(findings)?;
    let mut written = text.lines().filter(|line| line.starts_with("v ")).count();
    let mut add = |name: &str, polylines: Vec<Vec<Vector>>| {
        _ = writeln!(text, "o {name}");
        for polyline in polylines {
            polyline.iter().for_each(|[x, y, z]| _ = writeln!(text, "v {x:?} {y:?} {z:?}"));
            let numbers: Vec<String> =
                (written + 1..=written + polyline.len()).map(|number| number.to_string()).collect();
            _ = writeln!(text, "l {}", numbers.join(" "));
            written += polyline.len();
        }
    };
    add("cut_locus", sketch.arcs.iter().flat_map(|arc| &arc.on_faces).map(|piece| piece.map(placed).into()).collect());
    add("net_outline", vec![sketch.outline.iter().chain(sketch.outline.first()).copied().map(beside).collect()]);
    add("net_creases", sketch.creases.iter().map(|crease| crease.ends.map(beside).into()).collect());
    add("net_cut_locus", sketch.arcs.iter().map(|arc| arc.in_net.map(beside).into()).collect());
    Ok(text)
}

/// One point of a polyline, with all that is known of it.
#[derive(Default)]
struct Row {
    in_net: Option<Spot>,
    on_face: Option<FacePoint>,
    vertex: Option<u32>,
}

/// So many cells, of which those past `numbers` are empty.
fn cells(numbers: Vec<f64>, count: usize) -> String {
    let cell = |index: usize| numbers.get(index).map(|x| format!("{x:?}")).unwrap_or_default();
    (0..count).map(cell).collect::<Vec<_>>().join(",")
}

/// A row for each point of the outline, of each crease, of each arc in the net, and of each piece of an arc on a face.
pub(in crate::render) fn csv(unfolding: &Unfolding) -> Result<String, Error> {
    let surface = unfolding.surface();
    let sketch = unfolding.sketch()?;
    let figures = Figures::of(unfolding)?;
    let mut text = String::from("part,line,point,net_x,net_y,x,y,z,face,vertex\n");
    let mut add = |part: &str, line: usize, rows: Vec<Row>| {
        for (point, Row { in_net, on_face, vertex }) in rows.into_iter().enumerate() {
            let net = cells(in_net.map(|spot| figures.in_net(spot).into()).unwrap_or_default(), 2);
            let place = cells(on_face.map(|point| figures.on_face(point)).unwrap_or_default(), 3);
            let face =
                on_face.map(|point| surface.origin.faces[surface.topology.face(point.corners[0]) as usize].to_string());
            let vertex = vertex.map(|vertex| text_cell(&surface.label(vertex)));
            _ = writeln!(
                text,
                "{part},{line},{point},{net},{place},{},{}",
                face.unwrap_or_default(),
                vertex.unwrap_or_default()
            );
        }
    };

    let vertices: Vec<_> = unfolding.nodes().iter().map(|node| node.vertex).collect();
    let source = unfolding.source();
    let at_node = |node: Option<usize>, spot: Spot| match node {
        Some(node) => Row { in_net: Some(spot), on_face: sketch.nodes[node].on_face, vertex: vertices[node] },
        None => Row {
            in_net: Some(spot),
            on_face: Some(FacePoint::at(surface.topology.first_corner(source))),
            vertex: Some(source),
        },
    };
    let outline: Vec<_> = unfolding.outline_nodes().zip(&sketch.outline).collect();
    add("outline", 0, outline.iter().chain(outline.first()).map(|&(node, &spot)| at_node(node, spot)).collect());
    for (line, crease) in sketch.creases.iter().enumerate() {
        add("crease", line, crease.ends.map(|end| Row { in_net: Some(end), ..Row::default() }).into());
    }
    for (line, (nodes, arc)) in unfolding.arcs().zip(&sketch.arcs).enumerate() {
        add("arc", line, [0, 1].map(|end| at_node(Some(nodes[end]), arc.in_net[end])).into());
    }
    for (line, piece) in sketch.arcs.iter().flat_map(|arc| &arc.on_faces).enumerate() {
        add("cut_locus", line, piece.map(|end| Row { on_face: Some(end), ..Row::default() }).into());
    }
    Ok(text)
}
