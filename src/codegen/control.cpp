#include "emitter.hpp"
#include "trophic/codegen/routine.hpp"

#include <llvm/IR/InlineAsm.h>

#include <stdexcept>

namespace trophic::codegen {
namespace {

Emitter*& active_emitter() {
    static Emitter* active = nullptr;
    return active;
}

template <class Target>
llvm::Value* address_of(Target* target, llvm::Type* type) {
    llvm::IRBuilder<>& builder = Emitter::current().builder;
    return builder.CreateIntToPtr(builder.getInt64(reinterpret_cast<std::uintptr_t>(target)), type);
}

} // namespace

Emitter::Emitter(llvm::Module& target, std::size_t lane_count)
    : module(target), builder(target.getContext()), lanes(lane_count),
      lanes_type(llvm::FixedVectorType::get(builder.getDoubleTy(), static_cast<unsigned>(lanes))) {
    if (active_emitter() != nullptr)
        throw std::logic_error("a routine cannot be compiled inside another");
    active_emitter() = this;
}

Emitter::~Emitter() {
    active_emitter() = nullptr;
}

Emitter& Emitter::current() {
    if (active_emitter() == nullptr)
        throw std::logic_error("Lanes are used outside a routine's body");
    return *active_emitter();
}

llvm::Function* Emitter::begin_function(llvm::FunctionType* type, const std::string& name) {
    auto* function = llvm::Function::Create(type, llvm::Function::ExternalLinkage, name, module);
    // Without these, LLVM splits 512-bit vectors in two on most processors that have them.
    const std::string register_bits = std::to_string(64 * vector_width());
    function->addFnAttr("prefer-vector-width", register_bits);
    function->addFnAttr("min-legal-vector-width", register_bits);
    function->addFnAttr(llvm::Attribute::NoUnwind);
    // Only with a frame pointer does LLVM align the stack for the vectors that it spills. Each
    // would otherwise straddle two cache lines.
    function->addFnAttr("frame-pointer", "all");
    builder.SetInsertPoint(llvm::BasicBlock::Create(module.getContext(), "", function));
    return function;
}

llvm::BasicBlock* Emitter::new_block() {
    return llvm::BasicBlock::Create(module.getContext(), "", builder.GetInsertBlock()->getParent());
}

void Emitter::break_long_block() {
    constexpr unsigned longest = 600;
    if (llvm::hasNItemsOrMore(*builder.GetInsertBlock(), longest))
        barrier();
}

void barrier() {
    llvm::IRBuilder<>& builder = Emitter::current().builder;
    // Empty assembly hides from LLVM that the branch is never taken, so it cannot join the blocks.
    const auto hidden_one = [&] {
        llvm::Type* word = builder.getInt64Ty();
        return builder.CreateCall(
            llvm::InlineAsm::get(llvm::FunctionType::get(word, {word}, false), "", "=r,0", true),
            {builder.getInt64(1)});
    };
    when({builder.CreateIsNull(hidden_one())}, hidden_one);
}

std::size_t lane_count() {
    return Emitter::current().lanes;
}

void call_back(std::function<void(double* const*)> work, std::span<const Memory> arrays) {
    using Work = std::function<void(double* const*)>;
    Emitter& emitter = Emitter::current();
    llvm::IRBuilder<>& builder = emitter.builder;
    const auto kept = std::make_shared<Work>(std::move(work));
    emitter.kept.push_back(kept);
    llvm::Type* list_type = pointer_to(emitter.array_type());
    llvm::Value* list = builder.CreateBitCast(scratch(arrays.size()).ir, list_type);
    for (std::size_t k = 0; k < arrays.size(); ++k)
        builder.CreateStore(arrays[k].ir,
                            builder.CreateConstGEP1_64(emitter.array_type(), list, k));
    void (*const perform)(const Work*, double* const*) =
        [](const Work* callee, double* const* given) { (*callee)(given); };
    auto* type =
        llvm::FunctionType::get(builder.getVoidTy(), {emitter.array_type(), list_type}, false);
    builder.CreateCall(type, address_of(perform, pointer_to(type)),
                       {address_of(kept.get(), emitter.array_type()), list});
}

Memory scratch(std::size_t rows) {
    constexpr std::size_t most_on_stack = 8192;
    constexpr std::size_t line = 8;
    Emitter& emitter = Emitter::current();
    if (rows * emitter.lanes > most_on_stack) {
        const auto space = std::make_shared<std::vector<double>>(rows * emitter.lanes + line);
        emitter.kept.push_back(space);
        const std::size_t past =
            reinterpret_cast<std::uintptr_t>(space->data()) / sizeof(double) % line;
        return {address_of(space->data() + line - past, emitter.array_type())};
    }
    llvm::BasicBlock& entry = emitter.builder.GetInsertBlock()->getParent()->getEntryBlock();
    llvm::IRBuilder<> at_entry(&entry, entry.begin());
    llvm::Value* space = at_entry.CreateAlloca(llvm::ArrayType::get(emitter.lanes_type, rows));
    return {at_entry.CreateBitCast(space, emitter.array_type())};
}

Index repeat_until(const std::function<Flag(Index)>& body) {
    Emitter& emitter = Emitter::current();
    llvm::IRBuilder<>& builder = emitter.builder;
    llvm::BasicBlock* before = builder.GetInsertBlock();
    llvm::BasicBlock* loop = emitter.new_block();
    builder.CreateBr(loop);
    builder.SetInsertPoint(loop);
    llvm::PHINode* run = builder.CreatePHI(builder.getInt64Ty(), 2);
    const Flag done = body(Index(run));
    const Index runs = Index(run) + 1;
    run->addIncoming(builder.getInt64(0), before);
    run->addIncoming(runs.ir, builder.GetInsertBlock());
    llvm::BasicBlock* after = emitter.new_block();
    builder.CreateCondBr(done.ir, after, loop);
    builder.SetInsertPoint(after);
    return runs;
}

void when(Flag condition, const std::function<void()>& body) {
    if (const auto* known = llvm::dyn_cast<llvm::ConstantInt>(condition.ir))
        return known->isOne() ? body() : void();
    Emitter& emitter = Emitter::current();
    llvm::BasicBlock* taken = emitter.new_block();
    llvm::BasicBlock* after = emitter.new_block();
    emitter.builder.CreateCondBr(condition.ir, taken, after);
    emitter.builder.SetInsertPoint(taken);
    body();
    emitter.builder.CreateBr(after);
    emitter.builder.SetInsertPoint(after);
}

void for_range(Index first, Index last, const std::function<void(Index)>& body, Index stride) {
    when(first < last, [&] {
        repeat_until([&](Index run) {
            const Index position = first + run * stride;
            body(position);
            return last - 1 < position + stride;
        });
    });
}

void write_out(Index first, Index last, const std::function<void(Index)>& body) {
    const auto value = [](Index i) { return llvm::cast<llvm::ConstantInt>(i.ir)->getSExtValue(); };
    for (std::int64_t i = value(first); i < value(last); ++i)
        body(i);
}

Procedure procedure(std::size_t arity, bool shared, const Procedure& body) {
    if (!shared)
        return body;
    Emitter& emitter = Emitter::current();
    const llvm::IRBuilderBase::InsertPointGuard resume_here(emitter.builder);
    const std::vector<llvm::Type*> types(arity, emitter.array_type());
    llvm::Function* function = emitter.begin_function(
        llvm::FunctionType::get(emitter.builder.getVoidTy(), types, false), "procedure");
    function->setLinkage(llvm::Function::InternalLinkage);
    std::vector<Memory> arrays;
    for (llvm::Argument& argument : function->args())
        arrays.push_back({&argument});
    body(arrays);
    emitter.builder.CreateRetVoid();
    return [function](std::span<const Memory> arguments) {
        std::vector<llvm::Value*> values;
        for (const Memory& argument : arguments)
            values.push_back(argument.ir);
        Emitter::current().builder.CreateCall(function, values);
    };
}

} // namespace trophic::codegen
