import {
  compileNetworkBootstrap,
  type GeneSet,
  type NetworkBootstrapOptions,
  type QuartetTable,
} from "@phylo/coalescent";
import { buildPhylogeny, type PhylogenyParts, plainPhylogeny } from "@phylo/tree";
import { defineWorker } from "../threads/worker";

interface Shared {
  network: PhylogenyParts;
  data: QuartetTable | GeneSet;
  options: NetworkBootstrapOptions;
}

export default defineWorker<Shared, number, PhylogenyParts>("network-bootstrap", ({ network, data, options }) => {
  const bootstrap = compileNetworkBootstrap(buildPhylogeny(network), data, options);
  return (index) => plainPhylogeny(bootstrap.replicate(index));
});
