/** Compares two builds' declarations with TypeScript's own checker. */
import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../kit/repository.ts';

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  lib: ['lib.es2023.d.ts'],
  types: ['node'],
  typeRoots: [join(ROOT, 'node_modules/@types')],
};

/**
 * What a user could reach from the released .d.ts file and cannot from the current one: exports, their members, and
 * onward through parameters and results. Plain assignability would not do, since it overlooks a lost optional member
 * and refuses any two classes with private fields.
 */
export function lostDeclarations(releasedFile: string, currentFile: string): string[] {
  const program = ts.createProgram([releasedFile, currentFile], OPTIONS);
  const checker = program.getTypeChecker();
  const compared = new Map<ts.Type, Map<ts.Type, string[]>>();

  const exportsOf = (file: string) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  const resolve = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const alternativesOf = (type: ts.Type) => (type.isUnion() ? type.types : [type]);
  const hasMembers = (type: ts.Type) => (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) !== 0;
  const closest = (attempts: string[][]) => attempts.toSorted((a, b) => a.length - b.length)[0];
  const typeArgumentsOf = (type: ts.Type) =>
    (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference
      ? checker.getTypeArguments(type as ts.TypeReference)
      : [];

  /** As opposed to Node's or the language's. */
  const isOurs = (declaration?: ts.Node) =>
    declaration !== undefined && !/\/node_modules\/(@types|typescript|undici-types)\//.test(fileOf(declaration));

  function lostFromExport(before: ts.Symbol, now: ts.Symbol): string[] {
    const compareBy = (typeOf: (symbol: ts.Symbol) => ts.Type) =>
      lostFromType(before.name, typeOf(before), typeOf(now));
    return [
      ...(before.flags & ts.SymbolFlags.Type ? compareBy(checker.getDeclaredTypeOfSymbol) : []),
      ...(before.flags & ts.SymbolFlags.Value ? compareBy(checker.getTypeOfSymbol) : []),
    ];
  }

  /** Each alternative of a union needs a counterpart. */
  function lostFromType(place: string, before: ts.Type, now: ts.Type): string[] {
    return alternativesOf(before).flatMap((alternative) => {
      if (alternative.flags & ts.TypeFlags.Instantiable) return [];
      const lost = [`${place}: ${checker.typeToString(alternative)}`];
      if (!hasMembers(alternative)) return checker.isTypeAssignableTo(alternative, now) ? [] : lost;
      const candidates = alternativesOf(now).filter(hasMembers);
      return closest(candidates.map((candidate) => lostFromObject(place, alternative, candidate))) ?? lost;
    });
  }

  /** Compares each pair once, which also ends the walk through types that refer to themselves. */
  function lostFromObject(place: string, before: ts.Type, now: ts.Type): string[] {
    if (before === now) return [];
    const results = compared.get(before) ?? new Map<ts.Type, string[]>();
    compared.set(before, results);
    if (!results.has(now)) {
      results.set(now, []);
      const lost = [lostMembers, lostSignatures, lostFromTypeArguments].flatMap((find) => find(place, before, now));
      results.set(now, [...new Set(lost)]);
    }
    return results.get(now);
  }

  function lostMembers(place: string, before: ts.Type, now: ts.Type): string[] {
    const counterparts = new Map(now.getProperties().map((member) => [nameOf(member), member]));
    const members = before.getProperties().filter(isPublic);
    return members.flatMap((member) => {
      const name = `${place}.${nameOf(member)}`;
      const counterpart = counterparts.get(nameOf(member));
      if (!counterpart || !isPublic(counterpart)) return [name];
      if (!isOurs(member.declarations?.[0])) return [];
      return lostFromType(name, checker.getTypeOfSymbol(member), checker.getTypeOfSymbol(counterpart));
    });
  }

  function lostSignatures(place: string, before: ts.Type, now: ts.Type): string[] {
    return [ts.SignatureKind.Call, ts.SignatureKind.Construct].flatMap((kind) => {
      const signatures = checker.getSignaturesOfType(before, kind).filter(({ declaration }) => isOurs(declaration));
      const candidates = checker.getSignaturesOfType(now, kind);
      return signatures.flatMap(
        (signature) =>
          closest(candidates.map((candidate) => lostFromSignature(place, signature, candidate))) ?? [`${place}()`],
      );
    });
  }

  function lostFromSignature(place: string, before: ts.Signature, now: ts.Signature): string[] {
    const fromParameters = before.parameters.flatMap((parameter, index) => {
      const name = `${place}(${parameter.name})`;
      const counterpart = now.parameters[index];
      if (!counterpart) return [name];
      return lostFromType(name, checker.getTypeOfSymbol(parameter), checker.getTypeOfSymbol(counterpart));
    });
    const hadResult = !(before.getReturnType().flags & ts.TypeFlags.Void);
    const fromResult = hadResult ? lostFromType(`${place}()`, before.getReturnType(), now.getReturnType()) : [];
    return [...fromParameters, ...fromResult];
  }

  /** Reaches our types inside the language's, as in `Promise<Client>`. */
  function lostFromTypeArguments(place: string, before: ts.Type, now: ts.Type): string[] {
    const counterparts = typeArgumentsOf(now);
    return typeArgumentsOf(before).flatMap((argument, index) =>
      counterparts[index] ? lostFromType(place, argument, counterparts[index]) : [],
    );
  }

  const [released, current] = [exportsOf(releasedFile), exportsOf(currentFile)];
  if (released.length === 0) throw new Error(`found no exports in ${releasedFile}`);
  const lost = released.flatMap((before) => {
    const now = current.find(({ name }) => name === before.name);
    return now ? lostFromExport(resolve(before), resolve(now)) : [before.name];
  });
  return [...new Set(lost)];
}

const fileOf = (node: ts.Node) => node.getSourceFile().fileName;

/** The checker numbers the names that are symbols, as in `__@asyncIterator@12`. */
const nameOf = (member: ts.Symbol) => member.name.replace(/@\d+$/, '');

function isPublic({ name, valueDeclaration }: ts.Symbol): boolean {
  const modifiers = valueDeclaration ? ts.getCombinedModifierFlags(valueDeclaration) : 0;
  return !name.startsWith('#') && !(modifiers & ts.ModifierFlags.Private);
}
