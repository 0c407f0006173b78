/**
 * Types as a user meets them: computed types are worked out, members are sorted, and private ones are left out. Tools that
 * copy declarations would list the tables that our types are computed from, and with them most of the internals.
 */
import ts from 'typescript';

const { TypeFlags, SymbolFlags, ObjectFlags, ElementFlags } = ts;
const STRUCTURE = TypeFlags.Object | TypeFlags.UnionOrIntersection;

const block = (lines: string[]): string =>
  lines.length === 0 ? '{}' : `{\n${lines.map((line) => `${line.replace(/^/gm, '  ')};\n`).join('')}}`;

function tuple(type: ts.Type, items: string[]): string {
  const { elementFlags } = (type as ts.TupleTypeReference).target;
  const entries = elementFlags.map((flags, k) => {
    if (flags & ElementFlags.Rest) return `...Array<${items[k]}>`;
    return flags & ElementFlags.Optional ? `(${items[k]})?` : items[k];
  });
  return `[${entries.join(', ')}]`;
}

function modifiersOf(declaration: ts.Declaration | undefined): ts.ModifierFlags {
  return declaration ? ts.getCombinedModifierFlags(declaration) : ts.ModifierFlags.None;
}

export class TypePrinter {
  private readonly checker: ts.TypeChecker;
  private readonly names = new Map<ts.Symbol, string>();
  private readonly open = new Set<ts.Type>();

  /** Types from outside `folder` are only named. */
  constructor(
    program: ts.Program,
    private readonly folder: string,
  ) {
    this.checker = program.getTypeChecker();
  }

  /** Every type that has been printed by its name. It grows as those are printed in turn. */
  named(): Iterable<[ts.Symbol, string]> {
    return this.names;
  }

  /** Namesakes are numbered in the order in which they are met. */
  nameOf(symbol: ts.Symbol, wanted = symbol.name): string {
    const taken = [...this.names.values()].filter((name) => name.replace(/_\d+$/, '') === wanted).length;
    if (!this.names.has(symbol)) this.names.set(symbol, taken > 0 ? `${wanted}_${taken + 1}` : wanted);
    return this.names.get(symbol) ?? wanted;
  }

  declaration(symbol: ts.Symbol, name: string): string {
    const { checker } = this;
    const [declared, value] = [checker.getDeclaredTypeOfSymbol(symbol), checker.getTypeOfSymbol(symbol)];
    if (symbol.flags & SymbolFlags.Function)
      return value
        .getCallSignatures()
        .map((signature) => `function ${name}${this.signature(signature, ':')}`)
        .join('\n');
    if (symbol.flags & SymbolFlags.Variable) return `const ${name}: ${this.text(value)}`;
    if (symbol.flags & SymbolFlags.Class) {
      const bases = (declared.getBaseTypes() ?? [])
        .filter((base) => !this.isOurs(base.symbol))
        .map((base) => ` extends ${this.text(base)}`);
      const constructors = value
        .getConstructSignatures()
        .filter((each) => each.declaration)
        .map((each) => `new ${this.signature(each, ':')}`);
      const statics = this.members(value).map((member) => `static ${member}`);
      return `class ${name}${bases.join('')} ${block([...constructors, ...statics, ...this.members(declared)])}`;
    }
    const nodes = ts.getEffectiveTypeParameterDeclarations(symbol.declarations?.[0] as ts.TypeAliasDeclaration);
    const parameters = this.typeParameters(nodes.map((node) => checker.getTypeAtLocation(node)));
    return `type ${name}${parameters} = ${this.structure(declared)}`;
  }

  text(type: ts.Type): string {
    const { checker } = this;
    if (checker.isArrayType(type) || checker.isTupleType(type)) return this.structure(type);
    const isDeclared = type.symbol?.flags & (SymbolFlags.Class | SymbolFlags.Interface) && !type.isTypeParameter();
    const symbol = isDeclared ? type.symbol : type.aliasSymbol;
    const given = (isDeclared ? this.typeArguments(type) : type.aliasTypeArguments) ?? [];
    // An instance of a generic alias is worked out, unless it still depends on a type parameter.
    if (!symbol || (!isDeclared && given.length > 0 && !this.isGeneric(type))) return this.structure(type);
    const name = this.isOurs(symbol) ? this.nameOf(symbol) : symbol.name;
    const shown = given.filter((each) => each.aliasSymbol?.name !== 'ArrayBufferLike');
    return shown.length > 0 ? `${name}<${shown.map((each) => this.text(each)).join(', ')}>` : name;
  }

  private isOurs({ declarations }: ts.Symbol): boolean {
    return !declarations?.some((node) => !node.getSourceFile().fileName.startsWith(this.folder));
  }

  private isGeneric(type: ts.Type): boolean {
    return !(type.flags & STRUCTURE) || (type.aliasTypeArguments ?? []).some((each) => each.isTypeParameter());
  }

  private typeArguments(type: ts.Type): readonly ts.Type[] {
    const reference = type as ts.TypeReference;
    if (!(reference.objectFlags & ObjectFlags.Reference)) return [];
    return this.checker.getTypeArguments(reference).slice(0, reference.target.typeParameters?.length ?? 0);
  }

  private structure(type: ts.Type): string {
    if (this.open.has(type)) return 'itself';
    this.open.add(type);
    const text = this.parts(type);
    this.open.delete(type);
    return text;
  }

  private parts(type: ts.Type): string {
    const { checker } = this;
    if (checker.isArrayType(type) || checker.isTupleType(type)) {
      const isReadonly = type.getProperty('push') === undefined;
      const items = this.typeArguments(type).map((item) => this.text(item));
      if (checker.isTupleType(type)) return `${isReadonly ? 'readonly ' : ''}${tuple(type, items)}`;
      return `${isReadonly ? 'ReadonlyArray' : 'Array'}<${items[0]}>`;
    }
    if (type.isUnion()) return this.union(this.alternatives(type));
    if (type.isIntersection()) return type.types.map((part) => this.text(part)).join(' & ');
    if (!(type.flags & TypeFlags.Object))
      return checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.InTypeAlias);
    const calls = type.getCallSignatures().map((signature) => `(${this.signature(signature, ' =>')})`);
    return calls.length > 0 ? calls.join(' & ') : block(this.members(type));
  }

  /** As they were written, so that a union of named unions keeps their names. */
  private alternatives(type: ts.UnionType): readonly ts.Type[] {
    const { origin } = type as ts.UnionType & { origin?: ts.Type };
    return origin?.isUnion() ? origin.types : type.types;
  }

  private union(types: readonly ts.Type[]): string {
    const texts = new Set(types.map((type) => this.text(type)));
    if (texts.has('true') && texts.delete('false') && texts.delete('true')) texts.add('boolean');
    return [...texts].sort().join(' | ');
  }

  private withoutUndefined(type: ts.Type): string {
    if (!type.isUnion() || type.aliasSymbol) return this.text(type);
    return this.union(this.alternatives(type).filter(({ flags }) => !(flags & TypeFlags.Undefined)));
  }

  private members(type: ts.Type): string[] {
    const { checker } = this;
    const isPublic = (member: ts.Symbol): boolean =>
      member.name !== 'prototype' &&
      !member.name.startsWith('#') &&
      this.isOurs(member) &&
      !(modifiersOf(member.valueDeclaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);
    const indexes = checker
      .getIndexInfosOfType(type)
      .map((index) => `[key: ${this.text(index.keyType)}]: ${this.text(index.type)}`);
    const properties = type
      .getProperties()
      .filter(isPublic)
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((member) => this.entry(member, (member.flags & SymbolFlags.Optional) !== 0));
    return [...indexes, ...properties];
  }

  private entry(symbol: ts.Symbol, isOptional: boolean, name = symbol.name): string {
    const type = this.checker.getTypeOfSymbol(symbol);
    return isOptional ? `${name}?: ${this.withoutUndefined(type)}` : `${name}: ${this.text(type)}`;
  }

  private typeParameters(parameters: readonly ts.Type[] = []): string {
    const texts = parameters.map((parameter) => {
      const [bound, fallback] = [parameter.getConstraint(), parameter.getDefault()];
      return `${parameter.symbol.name}${bound ? ` extends ${this.text(bound)}` : ''}${fallback ? ` = ${this.text(fallback)}` : ''}`;
    });
    return texts.length > 0 ? `<${texts.join(', ')}>` : '';
  }

  private signature(signature: ts.Signature, arrow: string): string {
    const parameters = signature.parameters.map((parameter) => {
      const node = parameter.valueDeclaration as ts.ParameterDeclaration;
      const name = `${node.dotDotDotToken ? '...' : ''}${ts.isIdentifier(node.name) ? parameter.name : '_'}`;
      return this.entry(parameter, this.checker.isOptionalParameter(node), name);
    });
    return `${this.typeParameters(signature.typeParameters)}(${parameters.join(', ')})${arrow} ${this.text(signature.getReturnType())}`;
  }
}
