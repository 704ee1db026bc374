import { BetafitError, type ErrorDetails, FitError, InputError } from "../common/errors.ts";

/** An error as plain data, to cross from a thread or a cluster job. */
export interface Failure {
  name: string;
  message: string;
  stack?: string;
  details?: ErrorDetails;
}

export function failureOf(error: unknown): Failure {
  if (!(error instanceof Error)) return { name: "Error", message: String(error) };
  const { name, message, stack } = error;
  if (!(error instanceof BetafitError)) return { name, message, stack };
  const { code, problem, remedy, place } = error;
  return { name, message, stack, details: { code, problem, remedy, place } };
}

const STANDARD_ERRORS = [RangeError, TypeError, SyntaxError, ReferenceError];

/** The error again, with its class, code, place and stack. */
export function errorOf({ name, message, stack, details }: Failure): Error {
  const error = details
    ? new (name === "InputError" ? InputError : FitError)(details)
    : new (STANDARD_ERRORS.find((kind) => kind.name === name) ?? Error)(message);
  if (stack) error.stack = stack;
  return error;
}
