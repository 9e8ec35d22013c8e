// Every library again, with the readers that take paths, the PNG and PDF renderers, threads and the pipeline.
export * from "@phylo/cluster-graph";
export * from "@phylo/coalescent";
export * from "@phylo/comparative";
export * from "@phylo/concordance";
export * from "@phylo/discrete";
export * from "@phylo/distance";
export * from "@phylo/factor-analysis";
export * from "@phylo/gaussian-bp";
// Two packages have this name. Programs that take it from the suite expect a GaussianError from it.
export { clusterGraph } from "@phylo/gaussian-bp";
export * from "@phylo/io/node";
export * from "@phylo/likelihood";
export * from "@phylo/likelihood/node";
export * from "@phylo/numeric";
export * from "@phylo/numeric/node";
export * from "@phylo/pipeline";
export * from "@phylo/plot";
export * from "@phylo/plot/node";
export * from "@phylo/sbn";
export * from "@phylo/sequence";
export * from "@phylo/table";
export * from "@phylo/tree";
