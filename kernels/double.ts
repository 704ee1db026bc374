// Short names for arithmetic on two float64 lanes.

@inline export function all(x: f64): v128 { return f64x2.splat(x); }
@inline export function add(a: v128, b: v128): v128 { return f64x2.add(a, b); }
@inline export function sub(a: v128, b: v128): v128 { return f64x2.sub(a, b); }
@inline export function mul(a: v128, b: v128): v128 { return f64x2.mul(a, b); }
@inline export function div(a: v128, b: v128): v128 { return f64x2.div(a, b); }

/** c + x·y: a step of Horner's rule. */
@inline export function term(c: f64, x: v128, y: v128): v128 { return add(all(c), mul(x, y)); }
