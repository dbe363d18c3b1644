schema: ${FONDS_URL:http://127.0.0.1:8080/graphql}
documents: apollo/*.ts
emitLegacyCommonJSImports: false
generates:
  apollo/gql/:
    preset: client
    config:
      strictScalars: true
      scalars:
        { Date: string, DateTime: string, Count: number, ByteCount: number, JSON: unknown, Upload: File, _Any: unknown }
