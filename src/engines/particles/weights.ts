import type { Weighing } from "./types.ts";
import type { Operand, Workspace } from "./workspace.ts";

/** The particles' weights since they were last resampled. */
export class Weights {
  /** Tapes add log densities to this column. */
  readonly logWeights: Operand;
  readonly normalised: Float64Array;
  readonly dropped: Float64Array;
  private readonly spare: number;
  private readonly ancestors: Int32Array;
  private logTotal = 0;
  private anyDropped = false;

  constructor(private readonly workspace: Workspace) {
    this.logWeights = workspace.newColumn();
    this.normalised = workspace.view(workspace.newColumn());
    this.dropped = workspace.view(workspace.newColumn());
    this.spare = workspace.locate(workspace.newColumn());
    this.ancestors = new Int32Array(
      workspace.buffer,
      workspace.locate(workspace.newColumn()),
      workspace.size,
    );
    this.reset();
  }

  reset(): void {
    const { workspace } = this;
    workspace.fill(this.logWeights, 0);
    this.normalised.fill(1 / workspace.size);
    if (this.anyDropped) this.dropped.fill(0);
    this.anyDropped = false;
    this.logTotal = Math.log(workspace.size);
  }

  drop(particle: number): void {
    this.dropped[particle] = 1;
    this.workspace.view(this.logWeights)[particle] = -Infinity;
    this.anyDropped = true;
  }

  /** Takes in what was added to the log weights since the last call. */
  update(): Weighing {
    const { workspace } = this;
    const { kernels, size } = workspace;
    const before = this.logTotal;
    this.logTotal = kernels.normalise(this.normalised.byteOffset, workspace.locate(this.logWeights), size);
    const logLik = this.logTotal === -Infinity ? -Infinity : this.logTotal - before;
    return { logLik, effectiveSize: kernels.effectiveSize.value };
  }

  resample(columns: readonly Operand[], u: number): Int32Array {
    const { workspace, ancestors } = this;
    const { kernels, size, lanes } = workspace;
    if (this.anyDropped) this.update();
    kernels.chooseAncestors(ancestors.byteOffset, this.normalised.byteOffset, size, lanes, u);
    for (const column of columns)
      kernels.inherit(workspace.locate(column), ancestors.byteOffset, this.spare, lanes);
    this.reset();
    return ancestors;
  }
}
