const MOST_TAXA = 6;

export const cladeText = (taxa: readonly string[]): string =>
  taxa.length > MOST_TAXA
    ? `${taxa.slice(0, MOST_TAXA - 1).join(", ")} and ${taxa.length - MOST_TAXA + 1} more`
    : taxa.join(", ");
