import { type ErrorDetails, InputError } from "../common/errors.ts";

/** The option that settles a doubt about a file, with the values that would do. */
export interface Question {
  option: "time" | "cases" | "births" | "population" | "dateOrder" | "weeks" | "by";
  choices: string[];
}

/** A file can be read in several ways, and the user must choose. */
export class AmbiguityError extends InputError {
  readonly question: Question;

  constructor(details: ErrorDetails, question: Question) {
    super(details);
    this.question = question;
  }
}
