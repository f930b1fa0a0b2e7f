import { Type } from 'typebox';

export const RecordingPolicy = Type.Object({});
