import { nameError } from '../aix-numbers.js';
import { decimalField, fieldName, isCode } from '../fields.js';
import type { DecodedValue, Layout } from '../layout.js';

const ERROR = fieldName('ERROR CODE AS DEFINED IN sys/errno.h');
const BLOCK = fieldName('BLOCK NUMBER');

/** The field's own name says what it holds, so it is read in any entry of the volume manager. */
export const lvm: Layout = (detail) => {
  const number = decimalField(detail, ERROR);
  if (!number || !isCode(Number(number.text))) return undefined;
  const error = nameError(Number(number.text));
  const block = decimalField(detail, BLOCK);
  const values: DecodedValue[] = error.name === 'EMEDIA' ? [{ key: 'suspect', value: 'device' }] : [];
  values.push({ key: 'errno', value: error.name, span: number.span });
  return {
    summary: `The volume manager met ${error.phrase}${block ? ` at block ${block.text}` : ''}`,
    values,
  };
};
