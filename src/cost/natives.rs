//! Putting the standard library's statements of cost to use, for calls and for the fields of `extern` structs.

use std::rc::Rc;

use super::analyzer::Analyzer;
use super::events::Event;
use super::frames::CallSite;
use super::ints::Int;
use super::quantity::Quantity;
use super::statement::{Asks, Bounds, Formula, Function, Name, Statement};
use super::symbols::About;
use super::terms::{Counts, Peaks, TermId};
use super::typed::{Piece, Route};
use super::value::{Envelope, State, Value};
use crate::check::program::{Declaration, Encoding, FunctionId, StructId};
use crate::check::types::Type;
use crate::syntax::source::Location;

/// Natives build on the leaves 0, 1 and 2.
const SMALL_LEAVES: u64 = 3;
const SMALL_LEAF_BITS: u64 = 2;

/// One use of a native function or field.
pub(super) struct Native<'n> {
    pub name: &'n Name,
    declared: Location,
    /// Each parameter's name and type. A field has one, `self`.
    parameters: Vec<(&'n str, &'n Type)>,
    pub arguments: Vec<Value>,
    pub has_var_parameter: bool,
    pub site: CallSite<'n>,
}

/// What a path in a statement names: an argument, or a kept field of one.
struct Operand {
    value: Value,
    ty: Type,
}

impl Analyzer<'_> {
    fn statement_at(&mut self, declaration: Location) -> Option<Rc<Statement>> {
        let program = self.program;
        let read =
            || program.is_standard(declaration.file).then(|| Statement::above(program, declaration))?.map(Rc::new);
        self.memory.statements.entry(declaration).or_insert_with(read).clone()
    }

    /// What stands in for a function's body: the statement of a native, or of a function that obeys a lemma.
    pub(super) fn statement_of(&mut self, id: FunctionId) -> Option<Rc<Statement>> {
        let function = &self.program[id];
        let stated = self.statement_at(function.at).filter(|_| !function.is_closure);
        stated.or_else(|| function.body.is_none().then(|| Statement::unstated().into()))
    }

    /// The places, among an `extern` struct's fields, of those that are followed as parts of its values.
    pub(super) fn kept_fields(&mut self, id: StructId) -> Vec<usize> {
        let program = self.program;
        let mut is_kept = |&index: &usize| {
            let statement = program[id].fields[index].definition.and_then(|field| self.statement_at(program[field].at));
            matches!(statement.as_deref(), Some(Statement::Kept))
        };
        (0..program[id].fields.len()).filter(|index| is_kept(index)).collect()
    }

    pub(super) fn call_stated(
        &mut self,
        id: FunctionId,
        statement: &Statement,
        arguments: Vec<Value>,
        site: CallSite,
    ) -> Option<State> {
        let function = &self.program[id];
        if function.result == Type::Never {
            return None;
        }
        if matches!(statement, Statement::OnDemand) {
            self.events.push(Event::Deferred {
                function: id,
                arguments: arguments.clone(),
                at: site.at,
                path: self.path,
            });
        }
        let parameters = function.parameters.iter().map(|parameter| (&*parameter.name, &parameter.ty)).collect();
        let has_var_parameter = function.parameters.iter().any(|parameter| parameter.is_mutable);
        let native =
            Native { name: &function.name, declared: function.at, parameters, arguments, has_var_parameter, site };
        self.apply_statement(statement, native)
    }

    /// A field of an `extern` struct.
    pub(super) fn property(&mut self, owner: Value, owner_type: &Type, name: &Name, site: CallSite) -> Option<Value> {
        let program = self.program;
        if let Some(kept) = self.kept_field(&owner, owner_type, name) {
            return Some(kept.value);
        }
        let Type::Struct(id, _) = program.unifier.shallow(owner_type) else { return None };
        let field = program[*id].fields.iter().find(|field| field.name == *name)?;
        let declared = program[field.definition?].at;
        let statement = self.statement_at(declared).unwrap_or_else(|| Statement::unstated().into());
        let parameters = vec![("self", owner_type)];
        let native = Native { name, declared, parameters, arguments: vec![owner], has_var_parameter: false, site };
        self.apply_statement(&statement, native)?.pop()
    }

    fn kept_field(&mut self, owner: &Value, owner_type: &Type, name: &str) -> Option<Operand> {
        let program = self.program;
        let Type::Struct(id, _) = program.unifier.shallow(owner_type) else { return None };
        let kept = self.kept_fields(*id);
        let place = kept.iter().position(|&index| &*program[*id].fields[index].name == name)?;
        let ty = &program[*id].fields[kept[place]].ty;
        // The first part of the record is the struct's own Reals.
        Some(Operand { value: self.field(owner, 1 + place, ty), ty: ty.clone() })
    }

    /// A `polyhedron` declaration costs what the function for its encoding does.
    pub(super) fn declared_polyhedron(
        &mut self,
        declaration: &Declaration,
        numbers: Value,
        site: CallSite,
    ) -> Option<Value> {
        let level = self.level;
        let many = |length: usize, item: Option<Value>| Value::many(Int::known(length), item, level);
        let sizes = || declaration.faces.iter().map(|face| face.vertices.len());
        let by_face = |item: Option<Value>| many(declaration.faces.len(), Some(many(sizes().max().unwrap_or(0), item)));
        let index = Value::Int(Int::up_to((sizes().sum::<usize>() as u64).into(), true, 0));
        let each = self.as_many(&numbers);
        let (builder, arguments) = match declaration.encoding {
            Encoding::Space if declaration.faces.is_empty() => ("hull", vec![numbers]),
            Encoding::Space => ("mesh", vec![numbers, by_face(Some(index))]),
            Encoding::Lengths { .. } => ("from_lengths", vec![by_face(Some(index)), by_face(each.item.clone())]),
            Encoding::Flat { .. } => ("glue", vec![by_face(each.item.clone()), many(sizes().sum(), None)]),
        };
        self.call(self.program.standard_function(builder), arguments, site)?.pop()
    }

    /// The outputs of a native, by what it states.
    fn apply_statement(&mut self, statement: &Statement, mut native: Native) -> Option<State> {
        match statement {
            Statement::Rule(rule, operands) => {
                let operands = operands.iter().map(|operand| native.take(operand)).collect();
                self.follow_rule(*rule, operands, &native)
            }
            Statement::Bounds(bounds) => Some(vec![self.bounded_result(bounds, &native)]),
            Statement::Depends { flag, then, otherwise } => match native.argument(flag) {
                Some(Value::Bool(true)) => self.apply_statement(then, native),
                Some(Value::Bool(false)) => self.apply_statement(otherwise, native),
                _ => {
                    let copy =
                        Native { parameters: native.parameters.clone(), arguments: native.arguments.clone(), ..native };
                    let first = self.apply_statement(then, copy);
                    let second = self.apply_statement(otherwise, native);
                    self.join_states(first, second)
                }
            },
            Statement::OnDemand => Some(vec![self.bounded_result(&Bounds::default(), &native)]),
            Statement::Kept => None,
        }
    }

    fn bounded_result(&mut self, bounds: &Bounds, native: &Native) -> Value {
        if let Some(Asks { operand, is_rounding }) = &bounds.asks {
            let operand = self.operand(operand, native).value;
            let operand = self.real(&operand);
            self.ask(native.site.at, native.name, *is_rounding, vec![operand]);
        }

        let level = self.level_of(&native.arguments);
        let given = bounds.given.iter().map(|(field, argument)| (field.clone(), self.operand(argument, native).value));
        let mut route = Route::giving(given.collect());
        // All the Reals of the result lie among one set of nodes, which is made when the first is met.
        let mut made = None;
        self.of_type(native.site.ty, level, &mut route, &mut |this, piece, route| {
            let size =
                figure_for(piece, route).map_or(Quantity::ZERO, |figure| this.result_figure(figure, bounds, native));
            let reals = matches!(piece, Piece::Real | Piece::Contents { has_reals: true, .. }).then(|| {
                let (nodes, peaks) = made.get_or_insert_with(|| this.stated_nodes(bounds, native, level)).clone();
                this.terms.among(nodes, peaks, level)
            });
            Envelope { reals, length: size.clone(), ..Envelope::count(size) }
        })
    }

    /// A term for all the nodes of a native's result, and their peaks.
    fn stated_nodes(&mut self, bounds: &Bounds, native: &Native, level: u32) -> (TermId, Peaks) {
        let mut parts = Vec::new();
        for source in &bounds.sources {
            let Operand { value, ty } = self.operand(source, native);
            let is_object =
                matches!(self.program.unifier.shallow(&ty), Type::Struct(id, _) if self.program[*id].is_extern);
            let own = if is_object { self.field(&value, 0, &Type::Any) } else { value };
            parts.extend(self.envelope(&[&own]).reals);
        }

        let [height, roots, shared_roots, nodes, degree, bits] =
            ["height", "roots", "shared_roots", "nodes", "degree", "bits"].map(|name| {
                bounds.figure(name).map_or(Quantity::ZERO, |bound| self.evaluate(bound, name, bounds, native))
            });
        let adds_roots = roots.plus(&shared_roots) != Quantity::ZERO;
        let adds_nodes = nodes != Quantity::ZERO;

        let below = self.terms.peaks_of(&parts);
        let peaks = Peaks {
            height: below.height.plus(&height),
            degree: below.degree.max(&degree).max(&if adds_roots { 2.into() } else { Quantity::ONE }),
            bits: below.bits.max(&bits).max(&if adds_nodes { SMALL_LEAF_BITS.into() } else { Quantity::ONE }),
        };

        // Roots are known to be shared only among calls on one and the same term.
        let mut counts = Counts { roots, nodes: nodes.plus(&(SMALL_LEAVES * u64::from(adds_nodes)).into()) };
        match parts[..] {
            [source] if shared_roots != Quantity::ZERO => {
                parts.push(self.terms.shared(native.declared, source, Counts { roots: shared_roots, ..Counts::NONE }))
            }
            _ => counts.roots = counts.roots.plus(&shared_roots),
        }
        (self.terms.nodes(parts, counts, level), peaks)
    }

    /// The stated bound on a figure of the result, or else a name for it.
    fn result_figure(&mut self, figure: &str, bounds: &Bounds, native: &Native) -> Quantity {
        self.evaluate(bounds.figure(figure).unwrap_or(&Formula::Unknown), figure, bounds, native)
    }

    /// `figure` is the one that the formula bounds.
    fn evaluate(&mut self, formula: &Formula, figure: &str, bounds: &Bounds, native: &Native) -> Quantity {
        match formula {
            Formula::Number(n) => (*n).into(),
            Formula::Unknown => {
                let about = About::Result { figure: in_words(figure).into(), native: native.name.clone() };
                self.symbols.name(about, native.site.at)
            }
            Formula::Path(path) if native.argument(&path[0]).is_none() && *path[0] != *figure => {
                self.result_figure(&path[0], bounds, native)
            }
            Formula::Path(_) => {
                let operand = self.operand(formula, native).value;
                self.int(&operand).size()
            }
            Formula::Sum(operands) | Formula::Product(operands) => {
                let [a, b] = operands.each_ref().map(|operand| self.evaluate(operand, figure, bounds, native));
                if matches!(formula, Formula::Sum(_)) { a.plus(&b) } else { a.times(&b) }
            }
            Formula::Apply(function, inner) => {
                let operand = self.operand(inner, native).value;
                match function {
                    Function::Log => self.evaluate(inner, figure, bounds, native).log(),
                    Function::Length => self.length(&operand, native.site.at).size(),
                    Function::Longest => {
                        let item = self.as_many(&operand).item.clone();
                        item.map_or(Quantity::ZERO, |item| self.as_many(&item).length.size())
                    }
                    Function::Magnitude => self.rounded(&operand, f64::ceil, native.site.at).bits(),
                }
            }
        }
    }

    /// What a formula names. One that is no path names nothing.
    fn operand(&mut self, formula: &Formula, native: &Native) -> Operand {
        self.follow_path(formula, native).unwrap_or(Operand { value: Value::Plain, ty: Type::Any })
    }

    fn follow_path(&mut self, formula: &Formula, native: &Native) -> Option<Operand> {
        let Formula::Path(path) = formula else { return None };
        let place = native.place(&path[0])?;
        let (_, ty) = native.parameters[place];
        let mut operand = Operand { value: native.arguments[place].clone(), ty: ty.clone() };
        for name in &path[1..] {
            operand = self.kept_field(&operand.value, &operand.ty, name)?;
        }
        Some(operand)
    }
}

impl Native<'_> {
    fn place(&self, name: &str) -> Option<usize> {
        self.parameters.iter().position(|&(parameter, _)| parameter == name)
    }

    fn argument(&self, name: &str) -> Option<&Value> {
        self.arguments.get(self.place(name)?)
    }

    /// An operand of a rule. It is moved out, so that a list can grow without a copy.
    fn take(&mut self, operand: &Formula) -> Value {
        match operand {
            Formula::Number(n) => Value::Int(Int::known(*n)),
            Formula::Path(path) if let Some(place) = self.place(&path[0]) => std::mem::take(&mut self.arguments[place]),
            _ => Value::Plain,
        }
    }
}

impl Bounds {
    fn figure(&self, name: &str) -> Option<&Formula> {
        self.figures.iter().find(|(figure, _)| **figure == *name).map(|(_, formula)| formula)
    }
}

/// What a statement calls the Ints in a piece of a result. A piece without Ints has no such name.
fn figure_for(piece: Piece, route: &Route) -> Option<&str> {
    match (piece, route.steps.last()) {
        (Piece::Count, _) if route.is_length() => Some(if route.depth() == 0 { "len" } else { "inner_len" }),
        (Piece::Count, Some(field)) => Some(field.text.trim_start_matches('.')),
        (Piece::Real | Piece::Contents { has_ints: false, .. }, _) => None,
        _ => Some("ints"),
    }
}

fn in_words(figure: &str) -> String {
    match figure {
        "len" => "length".into(),
        "inner_len" => "greatest inner length".into(),
        "ints" => "largest Int".into(),
        "height" | "roots" | "nodes" => format!("added {figure}"),
        "degree" | "bits" => figure.into(),
        field => format!("`{field}`"),
    }
}
