import { nameSignal } from '../aix-numbers.js';
import { decimalField, endOfName, fieldName, isCode, textAt, valueAt, type Field } from '../fields.js';
import { skipBlanks } from '../hex.js';
import type { DecodedValue, Layout } from '../layout.js';

const SIGNAL = fieldName('SIGNAL NUMBER');
const PROGRAM = fieldName('PROGRAM NAME');
const NEXT_FIELD = /^(?:STACK EXECUTION|COME FROM|PROCESSOR ID|ADDITIONAL INFORMATION)/;

/** A name on a line of its own may hold blanks. In flattened text, only a blank shows where it ends. */
function readProgram(detail: string, from: number): Field | undefined {
  if (valueAt(detail, from, NEXT_FIELD)) return undefined;
  return textAt(detail, from, detail.slice(from, skipBlanks(detail, from)).includes('\n'));
}

function signalLayout(outcome: string): Layout {
  return (detail) => {
    const number = decimalField(detail, SIGNAL);
    const programAt = endOfName(detail, PROGRAM);
    if (!number || !isCode(Number(number.text)) || programAt === undefined) return undefined;
    const signal = nameSignal(Number(number.text));
    const program = readProgram(detail, programAt);
    const values: DecodedValue[] = program
      ? [{ key: 'program', value: program.text, span: program.span }]
      : [];
    values.push({ key: 'signal', value: signal.name, span: number.span });
    return { summary: `${program?.text ?? 'A program'} was ended by ${signal.phrase} ${outcome}`, values };
  };
}

export const coreDump = signalLayout('and dumped core');
export const failedCoreDump = signalLayout('and could not dump core');
