//! The annotations that the reader models or knows to be harmless. It accepts no other.

use crate::llvm::ir::{Annotation, AnnotationKind, Function, Value};

/// True of all code without loops, memory and calls.
const ATTRIBUTES_OF_PURE_CODE: &str =
    "memory nocallback nofree norecurse nosync nounwind willreturn";

/// Those that a loop could break, and advice to the compiler.
const HARMLESS_ATTRIBUTES: &str = r#"
    mustprogress
    alwaysinline cold hot inlinehint minsize nobuiltin noduplicate noimplicitfloat noinline nomerge
    nocf_check nonlazybind noprofile noredzone null_pointer_is_valid optdebug optnone optsize
    skipprofile ssp sspreq sspstrong uwtable
    "branch-target-enforcement" "frame-pointer" "guarded-control-stack" "min-legal-vector-width"
    "no-builtins" "no-jump-tables" "probe-stack" "sign-return-address" "sign-return-address-key"
    "stack-protector-buffer-size" "target-abi" "target-cpu" "target-features" "tune-cpu"
    "approx-func-fp-math" "denormal-fp-math" "denormal-fp-math-f32" "no-infs-fp-math"
    "no-nans-fp-math" "no-signed-zeros-fp-math" "no-trapping-math" "unsafe-fp-math""#;

const HARMLESS_METADATA: &str = "annotation dbg nosanitize prof section_prefix unpredictable";

/// How arguments and results are passed, and which pointers are poison. Harmless where both functions agree on them.
const PASSING_ATTRIBUTES: &str = "inreg noext nonnull signext zeroext";
const CONVENTIONS: &str = "coldcc fastcc";

fn is_among(annotation: &Annotation, kind: AnnotationKind, names: &str) -> bool {
    annotation.kind == kind && names.split_whitespace().any(|name| name == annotation.name)
}

fn is_harmless(annotation: &Annotation) -> bool {
    is_among(annotation, AnnotationKind::Metadata, HARMLESS_METADATA)
        || [HARMLESS_ATTRIBUTES, ATTRIBUTES_OF_PURE_CODE]
            .iter()
            .any(|names| is_among(annotation, AnnotationKind::Attribute, names))
            && annotation.position.is_none()
}

fn is_of_signature(annotation: &Annotation) -> bool {
    is_among(annotation, AnnotationKind::Attribute, PASSING_ATTRIBUTES)
        || is_among(annotation, AnnotationKind::Property, CONVENTIONS)
}

/// The first thing on `function` itself that is not modelled.
pub fn unmodelled_on_function(function: Function) -> Option<String> {
    let is_promise = |it: &Annotation| {
        is_among(it, AnnotationKind::Attribute, "noundef range returned") && it.position.is_some()
    };
    let mut all = function.annotations().into_iter();
    all.find(|it| !is_harmless(it) && !is_of_signature(it) && !is_promise(it))
        .map(|it| it.to_string())
}

/// The first thing on `instruction`, or on the declaration of its callee, that is not modelled.
pub fn unmodelled_on_instruction(instruction: Value) -> Option<String> {
    let is_promise = |it: &Annotation| {
        is_among(it, AnnotationKind::Attribute, "noundef range") && it.position.is_some()
            || is_among(it, AnnotationKind::Metadata, "range") && instruction.promises().is_some()
    };
    let callee: Option<Value> =
        instruction.is_call().then(|| instruction.operands().next_back()).flatten();
    let known_flags: usize = instruction.operation().map_or(0, |it| it.flags.named().count());
    let is_integer: bool = instruction.width().is_some();

    let own = instruction.annotations().into_iter().find(|it| !is_harmless(it) && !is_promise(it));
    let declared = callee.into_iter().flat_map(Value::annotations).find(|it| !is_harmless(it));
    let what: String = match (own, declared) {
        (Some(own), _) => format!("{own} in"),
        (_, Some(declared)) => format!("{declared} on the callee of"),
        _ if is_integer && instruction.flag_bits().count_ones() as usize > known_flags => {
            "a flag of".to_owned()
        }
        _ => return None,
    };
    Some(format!("{what} '{}'", instruction.text()))
}

/// The same for a function that calls others, which may break what it promises.
pub fn unmodelled_around_calls(function: Function) -> Option<String> {
    let mut all = function.annotations().into_iter();
    let promise = all.find(|it| is_among(it, AnnotationKind::Attribute, ATTRIBUTES_OF_PURE_CODE));
    promise.map(|it| format!("{it} of a function with calls"))
}

/// An attribute of a `call` of an unknown function as a whole, or any of its callee.
pub fn unmodelled_on_call(call: Value) -> Option<String> {
    let own = call.annotations().into_iter().filter(|it| it.position.is_none());
    let declared = call.operands().next_back().into_iter().flat_map(Value::annotations);
    let attribute = own.chain(declared).find(|it| it.kind == AnnotationKind::Attribute);
    attribute.map(|it| format!("{it} of '{}'", call.text()))
}

/// Something that a caller has to know of `function`, and that `other` does not have.
pub fn lone_in_signature(function: Function, other: Function) -> Option<Annotation> {
    let theirs: Vec<Annotation> = other.annotations();
    function.annotations().into_iter().find(|it| is_of_signature(it) && !theirs.contains(it))
}

/// Whether a null result is poison in the `old` function, and undefined behaviour in the `new` one.
pub fn makes_null_fatal(old: Function, new: Function) -> bool {
    let has = |function: Function, name: &str| {
        function.annotations().iter().any(|it| it.position == Some(0) && it.name == name)
    };
    has(new, "nonnull") && has(new, "noundef") && !has(old, "noundef")
}
