/** Something that the user should know before trusting a result. */
export interface Warning {
  /** Stable, in kebab case: scripts may test it. */
  code: string;
  /** In plain words, with what to do where there is something to do. */
  message: string;
}
