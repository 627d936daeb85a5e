import { Consumer } from "../../../clients/kafka/consumer.js";
import { lossNotice } from "../../../clients/kafka/notices.js";
import { comparePartitions, EARLIEST, LATEST, type OffsetRange, partitionNamed } from "../../../clients/kafka/offsets.js";
import type { Bound } from "../../../clients/kafka/read-options.js";
import { SparkError } from "../../../plan/errors.js";
import type { Workspace } from "../../engine/workspace.js";
import type { ReadRequest, Scan } from "../connector.js";
import { type KafkaRead, type SourceOptions, selectRecords, sourceOptions } from "./scan.js";

function refuseWrongEnd(bound: Bound | undefined, wrong: number, name: string): void {
  if (!bound || bound.isTime || !(typeof bound.at === "number" ? [bound.at] : [...bound.at.values()]).includes(wrong)) return;
  throw new SparkError(
    "INVALID_OPTION_VALUE",
    `In a batch read, "${bound.option}" cannot be ${name} (${wrong}): there would be nothing to read.`,
  );
}

/** Where the user gave two numbers of one kind, Spark gives the error another class. */
function backwards(name: string, from: number, until: number, { starting, ending }: SourceOptions): SparkError {
  const isGiven = (bound: Bound | undefined): boolean =>
    bound !== undefined && (typeof bound.at === "number" ? bound.at : (bound.at.get(name) as number)) >= 0;
  const wasPlain = isGiven(starting) && isGiven(ending) && starting?.isTime === ending?.isTime;
  return new SparkError(
    `${wasPlain ? "UNRESOLVED" : "RESOLVED"}_START_OFFSET_GREATER_THAN_END_OFFSET`,
    `The read of ${name} would start at offset ${from}, after its end at ${until}. Check the starting and ending options.`,
  );
}

async function planRead(options: SourceOptions, workspace: Workspace): Promise<KafkaRead> {
  const consumer = await Consumer.open(options, {
    signal: workspace.options.signal,
    onLoss: (message) => workspace.notify(lossNotice(message)),
  });
  workspace.onClose(() => consumer.cluster.close());
  const start = await consumer.resolve(options.starting ?? { option: "startingOffsets", isTime: false, at: EARLIEST });
  const end = await consumer.resolve(options.ending ?? { option: "endingOffsets", isTime: false, at: LATEST });
  const ranges = [...start].flatMap(([name, from]): OffsetRange[] => {
    const until = end.get(name) ?? from;
    if (until < from) throw backwards(name, from, until, options);
    return until > from ? [{ ...partitionNamed(name), from, until }] : [];
  });
  return { consumer, ranges: ranges.sort(comparePartitions), splitting: options };
}

/** Each action finds its offsets anew, and once, however often its plan reads them. */
export function readKafka(request: ReadRequest): Scan {
  const options = sourceOptions(request);
  refuseWrongEnd(options.starting, LATEST, "latest");
  refuseWrongEnd(options.ending, EARLIEST, "earliest");
  const reads = new WeakMap<Workspace, KafkaRead>();
  return {
    schema: options.schema,
    description: `KafkaRelation(${options.subscription.description})`,
    async select(positions, workspace) {
      const read = reads.get(workspace) ?? (await planRead(options, workspace));
      reads.set(workspace, read);
      return selectRecords(read, positions, workspace);
    },
  };
}
