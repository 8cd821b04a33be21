//! From the `use` items and the calls of a model to functions of the crates.

use std::path::Path;

use pgcl_syntax::ast::{Argument, ExprKind, Import, Model, Stmt};
use pgcl_syntax::inline::RustCall;
use pgcl_syntax::{Diagnostic, Sort};

use crate::items::{Def, ItemId, Kind, ModuleId, Space};
use crate::machine::Machine;
use crate::program::Program;
use crate::types::{Head, Member, Ty, Typer};
use crate::{Files, Origin, Read, refusal};

pub(crate) struct Linker {
    program: Program,
    /// For each import, its function and the struct or enum that it was found on.
    functions: Vec<(ItemId, Option<ItemId>)>,
}

impl Linker {
    pub fn new(model: &mut Model, origin: Origin<'_>, files: &mut Files) -> Read<Self> {
        let (mut program, mut functions) = (Program::new(model), Vec::new());
        // The file of a macro goes first, since `cfg(test)` holds in its crate.
        let own = origin
            .is_macro
            .then(|| program.items.load(origin.file, true, model.imports[0].file_place, files, &mut model.sources));
        for import in &model.imports {
            let modules = match (&import.file, &own) {
                (Some(file), _) => {
                    let path = origin.file.parent().unwrap_or(Path::new("")).join(file);
                    vec![program.items.load(&path, false, import.file_place, files, &mut model.sources)?]
                }
                (None, Some(own)) => program.items.round(own.clone()?, model.sources.line(import.file_place)),
                (None, None) => {
                    let error = Diagnostic::new(
                        import.file_place,
                        "`self` is the Rust file of a macro, and this model is in none",
                    );
                    return Err(error.help("name the file, as in `use \"lib.rs\"::name;`").into());
                }
            };
            let found = modules.into_iter().find_map(|module| find(&mut program, module, import).transpose());
            let missing = Diagnostic::new(
                import.place,
                format!("there is no function `{}` in this file", import.path.join("::")),
            )
            .help("give its path from the top of the file, as in `module::Type::method`");
            functions.push(found.unwrap_or(Err(missing.into()))?);
        }
        Ok(Self { program, functions })
    }

    pub fn translate(&mut self, model: &mut Model, call: RustCall<'_>) -> Read<Vec<Stmt>> {
        let (item, owner) = self.functions[call.import];
        let mut typer = Typer::new(&mut self.program);
        let instance = typer.instantiate(item)?.0;
        if let Some(owner) = owner {
            let ty = typer.generic(owner)?;
            typer.own(&instance, &ty, call.place)?;
        }
        let (parameters, result) = instance.signature.split_result();
        if parameters.len() != call.arguments.len() {
            let name = &typer.items()[item].name;
            let plural = if parameters.len() == 1 { "" } else { "s" };
            let message =
                format!("`{name}` takes {} argument{plural}, found {}", parameters.len(), call.arguments.len());
            return Err(Diagnostic::new(call.place, message).help("pass `_` for a generator or `self`").into());
        }
        for (argument, ty) in call.arguments.iter().zip(parameters) {
            shape(&mut typer, model, argument, ty, &call)?;
        }
        let targets = call.targets.iter().map(|target| scalar(&mut typer, model[target.0].sort, model[target.0].word));
        let mut targets: Vec<_> = targets.collect();
        typer.solve()?;
        let wanted = if targets.len() == 1 { targets.remove(0) } else { Ty::of(Head::Tuple, targets) };
        if !call.targets.is_empty() {
            typer.table.unify(result, &wanted);
        }
        for (_, ty) in
            call.arguments.iter().zip(parameters).filter(|(argument, _)| matches!(argument, Argument::Opaque))
        {
            typer.make_opaque(ty)?;
        }
        typer.finish()?;
        let instance = typer.resolved(&instance);
        let statements =
            Machine::new(&mut self.program, call.place).translate(model, &instance, call.arguments, call.targets)?;
        model.stand_ins = self.program.stand_ins.iter().cloned().collect();
        Ok(statements)
    }
}

fn find(program: &mut Program, module: ModuleId, import: &Import) -> Read<Option<(ItemId, Option<ItemId>)>> {
    let (Def::Item(item), taken) = program.items.resolve_words(module, &import.path, Space::Value, import.place)?
    else {
        return Ok(None);
    };
    Ok(match (program.items[item].kind, &import.path[taken..]) {
        (Kind::Function | Kind::Constant, []) => Some((item, None)),
        (Kind::Trait, [name]) => program.items.member(item, name).map(|member| (member, None)),
        (Kind::Struct | Kind::Enum, [name]) => {
            let mut typer = Typer::new(program);
            let ty = typer.generic(item)?;
            typer
                .member(&ty, Member { name, arguments: None, is_in_generic_code: false, place: import.place })?
                .map(|member| (member, Some(item)))
        }
        _ => None,
    })
}

/// The type that a value of the model gives a generic parameter.
fn scalar(typer: &mut Typer<'_, Program>, sort: Sort, word: Option<pgcl_syntax::Word>) -> Ty {
    match (sort, word) {
        (Sort::Bool, _) => Head::Bool.into(),
        (_, Some(word)) => Head::Int(word).into(),
        _ => typer.table.integer(),
    }
}

/// Lets an argument say what is still open in the type of its parameter.
fn shape(typer: &mut Typer<'_, Program>, model: &Model, argument: &Argument, ty: &Ty, call: &RustCall<'_>) -> Read<()> {
    let ty = typer.table.shallow(ty);
    match argument {
        Argument::Opaque => {}
        _ if ty.is(&Head::Mut) => shape(typer, model, argument, &ty.parts()[0], call)?,
        Argument::Value(value) => {
            let word =
                if let ExprKind::Name(name) | ExprKind::Apply(name, _) = value.kind { model[name].word } else { None };
            let own = scalar(typer, value.sort, word);
            typer.table.unify(&ty, &own);
        }
        Argument::List(parts) => {
            let length = Head::Count(parts.len().into()).into();
            let element = typer.table.fresh();
            let types: Vec<_> =
                parts.iter().map(|_| if ty.is(&Head::Array) { element.clone() } else { typer.table.fresh() }).collect();
            let own = if ty.is(&Head::Array) {
                Ty::of(Head::Array, [element, length])
            } else {
                Ty::of(Head::Tuple, types.clone())
            };
            if !typer.table.unify(&ty, &own) {
                return Err(refusal(
                    call.place,
                    format!("the code expects a `{}`, but this passes {} values", typer.text(&ty), parts.len()),
                ));
            }
            parts.iter().zip(&types).try_for_each(|(part, ty)| shape(typer, model, part, ty, call))?;
        }
        Argument::Proc(index) if ty.is(&Head::Fn) => {
            let result = typer.table.shallow(ty.split_result().1);
            let results = typer.world.procedures[*index as usize].results.clone();
            let mut own: Vec<_> = results.into_iter().map(|(sort, word)| scalar(typer, sort, word)).collect();
            let own = if own.len() == 1 { own.remove(0) } else { Ty::of(Head::Tuple, own) };
            typer.table.unify(if result.is(&Head::Future) { &result.parts()[0] } else { &result }, &own);
        }
        Argument::Proc(_) => {}
    }
    Ok(())
}
