import { createRandom } from "@phylo/numeric";
import type { Table } from "@phylo/table";
import type { Phylogeny } from "@phylo/tree";
import { countAnchors } from "./align";
import { prepareData, type TraitData } from "./data";
import { average } from "./diagnostics";
import { FactorError } from "./errors";
import { compileModel, type Model } from "./model";
import {
  type FactorCandidate,
  type FactorOptions,
  type FactorSettings,
  listCandidates,
  resolveOptions,
} from "./options";
import { DrawRecorder, MomentRecorder } from "./recorders";
import type { FactorResult, FactorSelection } from "./result";
import { Chain, type FactorRun } from "./run";
import { Sampler } from "./sampler/sampler";
import { applyScaling, assignFolds, findScaling, rawScaleWarning } from "./scaling";
import { ScoreRecorder } from "./score";
import { summarizeEstimate } from "./summarize-estimate";
import { summarizePosterior } from "./summarize-posterior";
import { type Findings, range } from "./summary";

/** One chain of an analysis, as plain data. */
export interface FactorTask {
  stage: "selection" | "final";
  /** An index into the plan's candidates. */
  candidate: number;
  /** Of the fold, or of the final chain. */
  index: number;
  iterations: number;
}

/** An analysis as independent tasks. Runs are passed back as `save` gave them, in the order of their tasks. */
export interface FactorPlan {
  readonly settings: FactorSettings;
  readonly candidates: readonly FactorCandidate[];
  readonly notes: readonly string[];
  /** None if there is one candidate. */
  selectionTasks(): FactorTask[];
  /** The chains of the best candidate. */
  finalTasks(selectionRuns: readonly Uint8Array[]): FactorTask[];
  /** A task's run, from its start or from where it was saved. */
  open(task: FactorTask, saved?: Uint8Array): FactorRun;
  summarize(selectionRuns: readonly Uint8Array[], finalRuns: readonly Uint8Array[]): FactorResult;
}

const THRESHOLD_VARIANCE = 25;
/** Draws of the liabilities at a point estimate, and how many of them are burn-in. */
const LIABILITY_DRAWS = 400;
const LIABILITY_BURNIN = 0.25;
/** Of one chain's kept draws. A saved run must fit one array, and a file that can be read whole. */
const MOST_KEPT_NUMBERS = 2e8;

export class Plan implements FactorPlan {
  readonly settings: FactorSettings;
  readonly candidates: FactorCandidate[];
  readonly notes: string[];
  private readonly data: TraitData;
  private readonly foldOf: Int32Array;
  private readonly isEm: boolean;
  private readonly hasDiscrete: boolean;

  constructor(phylogeny: Phylogeny, table: Table, options: FactorOptions) {
    const settings = resolveOptions(options);
    this.candidates = listCandidates(settings);
    this.data = prepareData(phylogeny, table, settings);
    const { traits, notes, values, levelCounts } = this.data;
    this.settings = { ...settings, traits, discrete: traits.filter((_, trait) => levelCounts[trait] > 0) };
    this.notes = notes;
    this.isEm = settings.method === "em";
    this.hasDiscrete = levelCounts.some((count) => count > 0);
    const tooMany = this.candidates.find(({ factors }) => factors > traits.length);
    if (tooMany) {
      throw new FactorError(
        `must be at most the number of traits, ${traits.length}, not ${tooMany.factors}.`,
        "factors",
      );
    }
    if (!this.isEm) this.checkKeptDraws();
    // The engine names faults of the phylogeny, such as a missing length, before any chain starts.
    compileModel(this.model(0, values));
    this.foldOf =
      this.candidates.length > 1 ? assignFolds(this.data, settings.folds, settings.partitionSeed) : new Int32Array(0);
    if (this.isEm && settings.prior === "shrinkage")
      notes.push("Maximum likelihood uses no prior, so nothing is shrunk.");
    if (this.isEm && this.hasDiscrete) {
      notes.push("With discrete traits the point estimate is approximate: it fits their normal scores. MCMC is exact.");
    }
  }

  selectionTasks(): FactorTask[] {
    if (this.candidates.length === 1) return [];
    const iterations = this.iterations(this.settings.selectionChainLength);
    return this.candidates.flatMap((_, candidate) =>
      range(this.settings.folds).map((index) => ({ stage: "selection" as const, candidate, index, iterations })),
    );
  }

  finalTasks(selectionRuns: readonly Uint8Array[]): FactorTask[] {
    return this.tasksOf(this.select(selectionRuns)?.chosen ?? 0);
  }

  tasksOf(candidate: number): FactorTask[] {
    const iterations = this.iterations(this.settings.chainLength);
    return range(this.isEm ? 1 : this.settings.chains).map((index) => ({
      stage: "final",
      candidate,
      index,
      iterations,
    }));
  }

  open(task: FactorTask, saved?: Uint8Array): FactorRun {
    const openFinal = () => (this.isEm ? this.openEstimate(task) : this.openChain(task));
    const chain = task.stage === "selection" ? this.openFold(task) : openFinal();
    return saved ? chain.restore(saved) : chain;
  }

  summarize(selectionRuns: readonly Uint8Array[], finalRuns: readonly Uint8Array[]): FactorResult {
    const { data, settings } = this;
    const selection = this.select(selectionRuns);
    const chosen = selection?.chosen ?? 0;
    const tasks = this.tasksOf(chosen);
    const { factors, shrinkage } = this.model(chosen, data.values);
    const alignment = { factors, constraint: settings.constraint, isOrdered: shrinkage?.spacing !== undefined };
    const unit = settings.unitHeight ? 1 : Math.sqrt(data.height);
    const contextOf = ({ sampler }: Chain) => {
      const { center, spread } = findScaling(data, settings.standardize);
      const scaling = { center: center.map((mean, trait) => mean + sampler.offsets[trait] * spread[trait]), spread };
      return { data, factors, unit, scaling };
    };
    let findings: Findings;
    if (this.isEm) {
      const chain = finished(this.openEstimate(tasks[0]), finalRuns[0]);
      findings = summarizeEstimate(contextOf(chain), chain, alignment);
    } else {
      const chains = tasks.map((task, index) => finished(this.openChain(task), finalRuns[index]));
      const recorders = chains.map(({ recorder }) => recorder);
      findings = summarizePosterior(contextOf(chains[0]), recorders, alignment, createRandom(settings.mcmcSeed, -1));
    }
    const scaleWarning = settings.standardize ? undefined : rawScaleWarning(data, !this.isEm);
    if (scaleWarning) findings.warnings.push(scaleWarning);
    if (selection && this.hasDiscrete) {
      findings.warnings.push(
        "With discrete traits, cross-validation may choose too few factors, as PhylogeneticFactorAnalysis.jl warns. " +
          "Look at a run with more factors too.",
      );
    }
    const { traits, taxa, height } = data;
    const about = { method: settings.method, ...this.candidates[chosen], traits: [...traits], taxa, height };
    return { ...about, ...findings, selection, settings, notes: [...this.notes] };
  }

  private select(runs: readonly Uint8Array[]): FactorSelection | undefined {
    if (this.candidates.length === 1) return undefined;
    const { folds, selectionStatistic: statistic } = this.settings;
    const all = this.selectionTasks().map((task, index) => finished(this.openFold(task), runs[index]).recorder.score);
    const candidates = this.candidates.map((candidate, index) => {
      const scores = all.slice(index * folds, (index + 1) * folds);
      const score = average(scores);
      const standardError = Math.sqrt(average(scores.map((one) => (one - score) ** 2)) / (folds - 1));
      return { ...candidate, score, standardError, scores };
    });
    const merit = (index: number) => (statistic === "CLPD" ? 1 : -1) * candidates[index].score;
    const chosen = range(candidates.length).reduce((best, index) => (merit(index) > merit(best) ? index : best));
    return { statistic, chosen, candidates };
  }

  private checkKeptDraws(): void {
    const { chainLength, sampleEvery = Infinity } = this.settings;
    const mostFactors = Math.max(...this.candidates.map(({ factors }) => factors));
    const perDraw = this.data.levelCounts.reduce((sum, levels) => sum + mostFactors + Math.max(levels, 1), 1);
    const least = Math.ceil((chainLength * perDraw) / MOST_KEPT_NUMBERS);
    if (sampleEvery < least) {
      throw new FactorError(`must be ${least} or more, or the draws of so long a chain cannot be kept.`, "sampleEvery");
    }
  }

  private iterations(chainLength: number): number {
    if (!this.isEm) return chainLength;
    return this.hasDiscrete ? LIABILITY_DRAWS : 1;
  }

  private model(candidate: number, values: Float64Array): Model {
    const { phylogeny, nodes, levelCounts } = this.data;
    const { constraint, forceDescendingScales, scaleSpacing } = this.settings;
    const { rootVariance, loadingVariance, precisionShape, precisionRate } = this.settings;
    const { factors, shrinkageStrength: strength } = this.candidates[candidate];
    const spacing = forceDescendingScales ? scaleSpacing : undefined;
    return {
      ...{ phylogeny, nodes, levelCounts, values, factors },
      ...{ rootVariance, loadingVariance, precisionShape, precisionRate, thresholdVariance: THRESHOLD_VARIANCE },
      // The last anchor of a triangle may load on every factor.
      anchors: Math.min(countAnchors(constraint, factors), factors - 1),
      isCentered: this.settings.standardize,
      shrinkage: strength === undefined ? undefined : { strength, spacing },
    };
  }

  /** Folds take the odd streams and final chains the even ones, so neither depends on the list of candidates. */
  private sampler({ stage, candidate, index }: FactorTask, values: Float64Array) {
    const scaling = findScaling({ ...this.data, values }, this.settings.standardize);
    const random = createRandom(this.settings.mcmcSeed, 2 * index + (stage === "selection" ? 1 : 2));
    return { sampler: new Sampler(this.model(candidate, applyScaling(values, scaling)), random), scaling };
  }

  private openFold(task: FactorTask): Chain<ScoreRecorder> {
    const { data, foldOf, isEm } = this;
    const { selectionStatistic, selectionBurnin } = this.settings;
    const training = data.values.map((value, cell) => (foldOf[cell] === task.index ? Number.NaN : value));
    const { sampler, scaling } = this.sampler(task, training);
    const cells = range(foldOf.length).filter((cell) => foldOf[cell] === task.index);
    const heldOut = { cells, values: applyScaling(data.values, scaling), scaling };
    const discarded = Math.floor((isEm ? LIABILITY_BURNIN : selectionBurnin) * task.iterations);
    const recorder = new ScoreRecorder(sampler, heldOut, selectionStatistic, task.iterations, discarded);
    return new Chain(sampler, recorder, task.iterations, isEm);
  }

  private openChain(task: FactorTask): Chain<DrawRecorder> {
    const { sampler } = this.sampler(task, this.data.values);
    const recorder = new DrawRecorder(sampler, task.iterations, this.settings.burnin, this.settings.sampleEvery);
    return new Chain(sampler, recorder, task.iterations, false);
  }

  private openEstimate(task: FactorTask): Chain<MomentRecorder> {
    const { sampler } = this.sampler(task, this.data.values);
    const recorder = new MomentRecorder(sampler, Math.floor(LIABILITY_BURNIN * task.iterations));
    return new Chain(sampler, recorder, task.iterations, true);
  }
}

function finished<C extends Chain>(chain: C, saved: Uint8Array | undefined): C {
  if (saved && chain.restore(saved).done === chain.total) return chain;
  throw new FactorError("A run is missing or unfinished. Give the finished run of each task, in their order.");
}
